-- Acts as a user would, and prints what the user sees.

local PATIENCE_MS = 120000

---@param line string
local function say(line)
  io.stdout:write(line, "\n")
end

---@param what string
---@param condition fun(): boolean
local function await(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 10), "waited in vain for " .. what)
end

---@return integer? buffer
local function popup()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      return vim.api.nvim_win_get_buf(window)
    end
  end
end

local function session()
  local errors = { severity = vim.diagnostic.severity.ERROR }
  await("an error", function() return #vim.diagnostic.get(0, errors) > 0 end)
  local found = vim.diagnostic.get(0, errors)[1]
  local marked = vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col)
  say(("%s at `%s`: %s"):format(vim.diagnostic.severity[found.severity], marked, found.message:match("[^\n]*")))

  vim.cmd("4substitute/= 2/= 1/")
  await("the error to go", function() return #vim.diagnostic.get(0) == 0 end)
  say(("mended: %d diagnostics"):format(#vim.diagnostic.get(0)))

  vim.api.nvim_win_set_cursor(0, { 3, 4 })
  vim.lsp.buf.hover()
  await("the hover", function() return popup() ~= nil end)
  say("hover: " .. table.concat(vim.api.nvim_buf_get_lines(popup(), 0, -1, true), "\n"):match("x: [^\n]*"))
end

local succeeded, reason = pcall(session)
if not succeeded then
  io.stderr:write(tostring(reason), "\n")
end
vim.cmd(succeeded and "quitall!" or "cquit")
