-- Types a specification into Neovim, and uses each feature through its own client.

local function line(number)
  return vim.api.nvim_buf_get_lines(0, number - 1, number, true)[1]
end

local function await(what, condition)
  assert(vim.wait(60000, condition, 10), what .. ": " .. vim.inspect(vim.diagnostic.get(0)))
end

local function diagnostic(words)
  for _, found in ipairs(vim.diagnostic.get(0)) do
    if found.message:find(words, 1, true) then return found end
  end
end

local function go_to(number, text)
  vim.api.nvim_win_set_cursor(0, { number, line(number):find(text, 1, true) - 1 })
end

local function ask(method, more)
  local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 60000))
  return assert(reply.result, vim.inspect(reply))
end

local function session()
  vim.cmd("edit main.mr")
  vim.api.nvim_buf_set_lines(0, 0, -1, true, {
    '(include "base.mr")',
    "(macro-rule (𝔣 𝔵 count)   (+ 𝔵 (double cuont)))",
    "(eval (𝔣 2 20))",
    "(theorem even (= (double n) (* 2 n)))",
  })
  await("a slip", function() return diagnostic("nothing binds `cuont`") end)
  assert(diagnostic("cuont").col == line(2):find("cuont") - 1)

  go_to(2, "cuont")
  local fixes = ask("codeAction", { range = vim.lsp.util.make_range_params(0, "utf-16").range, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
  await("its mend", function() return #vim.diagnostic.get(0) == 0 end)
  vim.lsp.util.apply_text_edits(ask("formatting", { options = { tabSize = 8, insertSpaces = true } }), vim.api.nvim_get_current_buf(), "utf-16")
  assert(line(2) == "(macro-rule (𝔣 𝔵 count) (+ 𝔵 (double count)))", line(2))

  go_to(2, "double")
  assert(ask("hover").contents.value:find("(function double (Nat) Nat)", 1, true))
  assert(ask("definition").uri:find("base.mr$"))
  assert(#ask("references", { context = { includeDeclaration = true } }) == 3)
  assert(#ask("documentSymbol") == 2 and #ask("completion") > 20 and #ask("semanticTokens/full").data > 50)

  vim.cmd("write")
  await("the verdicts", function() return diagnostic("=> 42") and diagnostic("even: proved") end)

  vim.lsp.buf.rename("twice")
  await("the new name", function() return line(2):find("(twice count)", 1, true) and not diagnostic("proved") end)
  vim.cmd("wall")
end

local succeeded, failure = pcall(session)
if not succeeded then io.stderr:write(failure) end
vim.cmd(succeeded and "qall!" or "cquit")
