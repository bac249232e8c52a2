;;; Types a specification into Emacs, and uses each feature through Eglot.  -*- lexical-binding: t; coding: utf-8 -*-

(require 'cl-lib)
(require 'ert)
(require 'flymake)
(require 'imenu)
(require 'xref)

(defun messages ()
  (mapcar #'flymake-diagnostic-text (flymake-diagnostics)))

(defun shows (words)
  (cl-some (lambda (text) (string-search words text)) (messages)))

(defun await (what condition)
  "Wait for CONDITION. A batch run is never idle, so do what the idle timers would."
  (with-timeout (60 (error "No sign of %s: %S" what (messages)))
    (while (progn (eglot--signal-textDocument/didChange)
                  (flymake-start)
                  (accept-process-output nil 0.05)
                  (not (funcall condition))))))

(defun go-to (text)
  (goto-char (point-min))
  (search-forward text)
  (goto-char (match-beginning 0)))

(defun hover ()
  (let (shown)
    (eglot-hover-eldoc-function (lambda (text &rest _) (setq shown text)))
    (await "a hover" (lambda () shown))
    (substring-no-properties shown)))

(prefer-coding-system 'utf-8)
(find-file "main.mr")
;; `eglot-ensure' connects after the command that opened the file.
(run-hooks 'post-command-hook)
(await "the server" #'eglot-managed-p)

(insert "(include \"base.mr\")\n"
        "(macro-rule (𝔣 𝔵 count)   (+ 𝔵 (double cuont)))\n"
        "(eval (𝔣 2 20))\n"
        "(theorem even (= (double n) (* 2 n)))\n")
(await "a slip" (lambda () (shows "nothing binds `cuont`")))

(go-to "cuont")
(should (flymake-diagnostics (point)))
;; Eglot offers the fixes in the minibuffer if the last event was a key.
(cl-letf ((last-nonmenu-event ?\r)
          ((symbol-function 'completing-read) (lambda (&rest _) "Write `count`")))
  (eglot-code-actions (point) (point) "quickfix" t))
(await "its mend" (lambda () (null (messages))))
(eglot-format-buffer)
(go-to "(macro-rule (𝔣 𝔵 count) (+ 𝔵 (double count)))")

(go-to "double")
(should (equal (hover) "(function double (Nat) Nat)"))
(let ((definition (car (xref-backend-definitions 'eglot "double"))))
  (should (string-suffix-p "base.mr" (xref-location-group (xref-item-location definition)))))
(should (= (length (xref-backend-references 'eglot "double")) 3))
(should (assoc "𝔣" (assoc "Function" (eglot-imenu))))
(should (member "double" (all-completions "dou" (nth 2 (eglot-completion-at-point)))))

(save-buffer)
(await "the verdicts" (lambda () (and (shows "=> 42") (shows "even: proved"))))

(write-region "(include nat)\n(macro-rule (double n m) n)\n" nil "base.mr")
(await "the change on the disk" (lambda () (and (messages) (not (shows "proved")))))
(write-region "(include nat)\n(macro-rule (double n) (+ n n))\n" nil "base.mr")
(await "the change back" (lambda () (null (messages))))

(cl-letf (((symbol-function 'y-or-n-p) #'always))
  (eglot-rename "twice"))
(go-to "(twice count)")
(save-some-buffers t)
