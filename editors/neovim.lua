-- Copy this file to ~/.config/nvim/plugin/consort.lua. It needs Neovim 0.7 or later.

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, { pattern = "*.imp", command = "set filetype=consort" })

vim.api.nvim_create_autocmd("FileType", {
  pattern = "consort",
  callback = function()
    vim.bo.commentstring = "// %s"
    -- Neovim 0.7 has no `vim.lsp.start`.
    local start = vim.lsp.start or vim.lsp.start_client
    local client = start({ name = "consort", cmd = { "consort", "lsp" }, root_dir = vim.fn.getcwd() })
    if client then
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
