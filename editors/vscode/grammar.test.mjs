// Colours texts with the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import test from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

/** @param {string} path */
const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const { scopeName, path } = JSON.parse(read("package.json")).contributes.grammars[0];
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(read(path), path),
});
const grammar = (await registry.loadGrammar(scopeName)) ?? assert.fail("the grammar does not load");

/**
 * The pieces of the text whose innermost scope starts with `scope`.
 * @param {string} scope
 * @param {string} text
 */
function pieces(scope, text) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const chosen = tokens.filter(({ scopes }) => scopes.at(-1)?.startsWith(scope));
    return chosen.map(({ startIndex, endIndex }) => line.slice(startIndex, endIndex));
  });
}

test("a keyword is a whole word", () => {
  const text = "let inner = mkref if$ in ifnull main then letter else élet";
  assert.deepEqual(pieces("keyword.control", text), ["ifnull", "then", "else"]);
  assert.deepEqual(pieces("keyword.other", text), ["let", "mkref", "in"]);
  assert.deepEqual(pieces("variable", text), ["inner", "if$", "main", "letter", "élet"]);
});

test("every word that the parser reserves is coloured", () => {
  const rule = read("../../src/syntax/parse/grammar.pest").match(/^keyword = _\{[^}]*/m)?.[0] ?? "";
  const words = [...rule.matchAll(/"(\w+)"/g)].map((match) => match[1]);
  assert(words.length > 10);
  assert.deepEqual(pieces("variable", words.join(" ")), []);
});

test("comments nest, and span lines", () => {
  assert.deepEqual(pieces("variable", "a /* b /* c */\nd */ e // f /*\ng"), ["a", "e", "g"]);
});

test("annotations", () => {
  const text = "type List = (int, List) ref 1/2\nf(p: int @old ref 1) => () { @same(p = q^); g:3(a.length) }";
  assert.deepEqual(pieces("storage.type", text), ["type", "int", "ref", "int", "ref"]);
  assert.deepEqual(pieces("entity.name.type", text), ["List"]);
  assert.deepEqual(pieces("entity.name.function", text), ["f", "g"]);
  assert.deepEqual(pieces("variable.other.ghost", text), ["@old"]);
  assert.deepEqual(pieces("keyword.other.annotation", text), ["@same"]);
  assert.deepEqual(pieces("variable", "let type = 1 in type then"), ["type", "type"]);
});

test("an operator is one token", () => {
  const operators = ["==>", ":=", "<-", "<=", "!=", "=>", "->", "||", "/\\", "≤"];
  assert.deepEqual(pieces("keyword.operator", operators.join(" x ")), operators);
});

test("only punctuation is left plain in the examples", () => {
  const names = readdirSync(new URL("../../examples", import.meta.url), { recursive: true, encoding: "utf8" });
  const programs = names.filter((name) => name.endsWith(".imp"));
  assert(programs.length > 0);
  for (const name of programs) {
    assert.match(pieces(scopeName, read(`../../examples/${name}`)).join(""), /^[\s(){}[\],;:.]+$/, name);
  }
});
