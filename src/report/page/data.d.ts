// What `mod.rs` and `recording.rs` put in the page.

/** A line and a column in characters, from 1. */
type Place = [number, number];

interface Stretch {
  start: Place;
  end: Place;
}

interface Entry {
  id: number;
  name: string;
  temporary: boolean;
  type: string;
  ownership: Record<string, string>;
}

interface Extension {
  from: number | null;
  set: Entry[];
  drop: number[];
  assume: string[];
}

interface Premise {
  rule: string;
  statement: string;
  hypothesis: string | null;
  goal: string | null;
  holds: boolean;
}

interface Step extends Stretch {
  parent: number | null;
  rule: string;
  text: string;
  before: number;
  after: number | null;
  premises: Premise[];
  failed: boolean;
}

interface Summary {
  outcome: string;
  status: number;
  message: string | null;
  line: number | null;
  column: number | null;
  summary: string;
  details: string;
}

interface Row {
  name: string;
  value: string;
  share?: string;
}

interface Panel {
  title: string;
  rows: Row[];
  partial: boolean;
}

interface Moment extends Stretch {
  number: number;
  rule: string | null;
  change: string;
  step: number | null;
  frames: number[];
  objects: number[];
  depth: number;
  allocated: number;
}

interface Data {
  source: string;
  inferred: boolean;
  verdict: Summary;
  rejection: Summary | null;
  rules: { name: string; premises: string[]; conclusion: string }[];
  derivation: { file: string; environments: Extension[]; steps: Step[] };
  run: { panels: Panel[]; moments: Moment[]; inputs: string; end: Summary };
}
