// Joins the four panes: a choice in one shows in the others.

function start() {
  const { verdict } = data;
  document.title = `${data.derivation.file}: ${verdict.outcome}`;
  byId("file").textContent = data.derivation.file;
  byId("outcome").textContent = verdict.outcome;
  byId("outcome").classList.add(`status-${verdict.status}`);
  byId("headline").textContent = verdict.message ?? verdict.summary;
  if (data.inferred) byId("source-title").textContent = "Source, with inferred annotations";
  byId("theme").addEventListener("click", () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  });

  byId("enlarge").addEventListener("click", () => {
    byId("enlarge").setAttribute("aria-pressed", String(byId("panes").classList.toggle("enlarged")));
  });

  /** @type {number[][]} */
  const children = steps.map(() => []);
  /** @type {number[][]} */
  const functions = [];
  for (const [index, { parent }] of steps.entries()) {
    if (parent === null) functions.push([index]);
    else children[parent].push(index);
  }
  const statements = statementsOf([...functions, ...children]);
  const source = new SourceView(statements, choose);
  const tree = new TreeView(children, (step) => choose([step]));

  /** @param {number[]} chosen */
  function choose(chosen) {
    const step = principal(chosen);
    source.step = step;
    source.mark(extent(chosen), steps[step].premises.some((premise) => !premise.holds));
    tree.reveal(step);
    showJudgment(chosen);
  }

  const run = new RunView((moment, failed) => {
    if (moment.step !== null) choose([moment.step]);
    else if (steps.length > 0) showUntyped();
    source.mark(moment, failed);
  });

  const failure = steps.findIndex((step) => step.premises.some((premise) => !premise.holds));
  if (verdict.outcome === "unsafe") run.go(Infinity);
  if (steps.length === 0) {
    const isExplained = verdict.outcome !== "unsafe";
    byId("panes").classList.add("untyped", ...(isExplained ? ["explained"] : []));
    byId("tree-pane").hidden = true;
    byId("judgment-pane").hidden = !isExplained;
    byId("judgment").append(verdict.details ? message(verdict) : html("p", {}, [verdict.summary]));
    byId("source-pane").querySelector("small")?.remove();
    byId("enlarge").hidden = true;
    if (isExplained && verdict.line !== null) source.mark({ start: [verdict.line, verdict.column ?? 1], end: [verdict.line, Infinity] }, true);
  } else if (failure >= 0) {
    choose([failure]);
  } else {
    choose(statements.find((statement) => steps[statement[0]].parent === functions.at(-1)?.[0]) ?? [0]);
  }
}

start();
