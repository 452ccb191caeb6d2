// Γ before and after the chosen steps, their premises, and their rule.

/** Of what did not change, only this many of the latest variables and facts are listed. */
const UNCHANGED_SHOWN = 60;
/** Rules that the elaborator puts around a statement's own. */
const AUXILIARY = ["T-LetInt", "T-Var", "T-Exit", "T-Sub", "T-Same", "T-Unfold", "T-Measure"];

/** @param {number} index */
function environment(index) {
  const chain = [];
  for (let /** @type {number | null} */ at = index; at !== null; at = environments[at].from) chain.push(environments[at]);
  /** @type {Map<number, Entry>} */
  const entries = new Map();
  for (const { set, drop } of chain.reverse()) {
    for (const entry of set) entries.set(entry.id, entry);
    for (const id of drop) entries.delete(id);
  }
  return { entries, facts: chain.flatMap((extension) => extension.assume) };
}

/** @param {Entry | undefined} entry */
function typeCell(entry) {
  if (!entry) return html("td");
  const shares = Object.entries(entry.ownership);
  const bars = shares.map(([path, share]) =>
    html("div", { class: "share" }, [
      html("span", { class: "bar", role: "img", "aria-label": `${path} owns ${share}` }, [
        html("span", { style: `width: ${100 * fraction(share)}%` }),
      ]),
      path === entry.name ? share : `${share} for ${path}`,
    ]),
  );
  return html("td", {}, [code(entry.type), ...bars]);
}

/**
 * What changed comes first. A temporary is listed while it owns something, or when its own rule is chosen.
 * @param {number} beforeIndex @param {number | null} afterIndex @param {boolean} isOneRule
 */
function environmentTable(beforeIndex, afterIndex, isOneRule) {
  const before = environment(beforeIndex);
  const after = afterIndex === null ? before : environment(afterIndex);
  /** @param {Entry | undefined} entry */
  const matters = (entry) => entry && (!entry.temporary || Object.values(entry.ownership).some((share) => share !== "0"));
  /** @param {string} name @param {boolean} changed @param {HTMLElement[]} cells */
  const row = (name, changed, [old, now]) =>
    html("tr", { class: changed ? "changed" : "" }, [html("th", { scope: "row" }, [code(name)]), old, afterIndex === null ? html("td") : now]);
  const [changed, same] = [/** @type {HTMLElement[]} */ ([]), /** @type {Entry[]} */ ([])];
  for (const [id, entry] of new Map([...before.entries, ...after.entries])) {
    const [old, now] = [before.entries.get(id), after.entries.get(id)];
    if (old?.type === now?.type) {
      if (matters(entry)) same.push(entry);
    } else if (isOneRule || matters(old) || matters(now)) {
      changed.push(row(entry.name, true, [typeCell(old), typeCell(now)]));
    }
  }
  /** @param {string} fact */
  const factCell = (fact) => html("td", {}, [code(fact)]);
  const left = Math.max(0, same.length - UNCHANGED_SHOWN) + Math.max(0, before.facts.length - UNCHANGED_SHOWN);
  const rows = [
    ...changed,
    ...after.facts.slice(before.facts.length).map((fact) => row("fact", true, [html("td"), factCell(fact)])),
    ...same.slice(-UNCHANGED_SHOWN).map((entry) => row(entry.name, false, [typeCell(entry), typeCell(entry)])),
    ...before.facts.slice(-UNCHANGED_SHOWN).map((fact) => row("fact", false, [factCell(fact), factCell(fact)])),
  ];
  const note = left > 0 ? `and ${left.toLocaleString("en")} older, unchanged` : rows.length === 0 ? "empty" : "";
  if (note) rows.push(html("tr", {}, [html("th"), html("td", { class: "faint", colspan: 2 }, [note])]));
  const headings = ["", "Γ before", afterIndex === null ? "no Γ after" : "Γ after"].map((text) => html("th", { scope: "col" }, [text]));
  return html("table", {}, [html("thead", {}, [html("tr", {}, headings)]), html("tbody", {}, rows)]);
}

/** @param {Premise} premise */
function premiseItem({ rule, statement, hypothesis, goal, holds }) {
  const claim = goal === null ? statement : hypothesis === null ? `Γ ⊨ ${goal}` : `Γ ⊨ (${hypothesis}) ==> (${goal})`;
  return html("li", { class: holds ? "" : "failed", title: statement }, [
    span(holds ? "status-0" : "status-1", holds ? "✓ proved " : "✗ failed "),
    code(claim),
    span("faint", ` for ${rule}`),
  ]);
}

/** @param {string} name */
function ruleFigure(name) {
  const rule = data.rules.find((each) => each.name === name);
  if (!rule) return [];
  const above = html("div", { class: "above" }, rule.premises.map((premise) => span("", premise)));
  return [html("h3", {}, ["Rule"]), html("div", { class: "schema" }, [html("div", {}, [above, rule.conclusion]), span("rule", name)])];
}

/** The step that a statement is known by. @param {number[]} chosen */
function principal(chosen) {
  return chosen.findLast((index) => steps[index].failed) ?? chosen.findLast((index) => !AUXILIARY.includes(steps[index].rule)) ?? chosen[0];
}

/** @param {number[]} chosen consecutive steps of one block */
function showJudgment(chosen) {
  const step = steps[principal(chosen)];
  // The rules that pass on a block's value come after its last statement, and are no part of it.
  const ending = chosen.findIndex((index) => index > principal(chosen) && steps[index].rule === "T-Var");
  const own = ending < 0 ? chosen : chosen.slice(0, ending);
  const premises = chosen.flatMap((index) => steps[index].premises);
  const failure = premises.filter((premise) => !premise.holds).map(premiseItem);
  const proved = premises.filter((premise) => premise.holds).map(premiseItem);
  byId("chosen").replaceChildren(span(step.failed ? "rule failed" : "rule", step.rule), " ", code(step.text));
  byId("judgment").replaceChildren(
    ...(failure.length > 0 ? [html("h3", {}, ["Failed premise"]), html("ul", {}, failure)] : []),
    ...(failure.length > 0 && data.rejection ? [message(data.rejection)] : []),
    ...(failure.length > 0 && data.verdict.outcome === "untypable" ? [message(data.verdict)] : []),
    ...(proved.length > 0 ? [html("h3", {}, ["Implications"]), html("ul", {}, proved)] : []),
    environmentTable(steps[chosen[0]].before, steps[own[own.length - 1]].after, chosen.length === 1),
    ...ruleFigure(step.rule),
  );
  byId("judgment").scrollTop = 0;
}

/** For a point of the run that no step of the derivation types. */
function showUntyped() {
  byId("chosen").replaceChildren();
  byId("judgment").replaceChildren(html("p", { class: "faint" }, ["The check stopped before this point."]));
}
