;; Add these lines to your init file. They need Emacs 29 or later, which has Eglot.  -*- lexical-binding: t -*-

(define-derived-mode consort-mode prog-mode "ConSORT"
  (setq-local comment-start "// "))
(add-to-list 'auto-mode-alist '("\\.imp\\'" . consort-mode))
(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '(consort-mode "consort" "lsp")))
(add-hook 'consort-mode-hook #'eglot-ensure)
