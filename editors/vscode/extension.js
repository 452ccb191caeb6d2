const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("consort");
  const server = { command: settings.get("path", "consort"), args: ["lsp", ...settings.get("arguments", [])] };
  client = new LanguageClient("consort", "ConSORT", server, { documentSelector: [{ language: "consort" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
