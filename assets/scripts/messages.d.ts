// Made from voterviz/web/wire.py by `python -m voterviz.web.typescript`. Do not edit.

interface Split {
  column: string;
  entries: Array<string>;
}

interface Part {
  layer: string;
  entries: Array<string>;
  columns: Record<string, any>;
  by?: Split;
}

interface AxisView {
  label: string;
  limits: Array<number>;
  log: boolean;
  grows: boolean;
  names: Array<string>;
}

interface SentenceView {
  html: string;
  entries: Array<string>;
  hasBlanks: boolean;
}

interface ListingView {
  title: string;
  columns: Array<string>;
  rows: Array<Array<string>>;
  entries: Array<string>;
  withBlanks: Array<number>;
}

interface CardView {
  title: string;
  legend: string;
  caption: string;
  square: boolean;
  isPicture: boolean;
  x: AxisView;
  y: AxisView;
  parts: Array<Part>;
  description: Array<SentenceView>;
  listings: Array<ListingView>;
  action: string;
}

interface BoardView {
  layout: string;
  cards: Array<string>;
  table: string;
  tableAfter: number;
  facts: string;
  verdict: string;
  notes: string;
  onRequest: Array<string>;
}

interface Batch {
  updates: Array<number>;
  seconds: Float32Array;
  columns: Record<string, Float32Array>;
  facts: Array<Record<string, string>>;
  bins: Float32Array;
  spins: Array<string>;
}

interface Findings {
  first: number;
  isNews: boolean;
  captions: Record<string, string>;
}

interface RunView {
  name: string;
  length: number | null;
  consensus: boolean;
  watched: number;
  isDrawn: boolean;
  opinions: number;
  isRing: boolean;
  isImage: boolean;
  traceable: boolean;
  samplesASecond: number;
  findings: Findings | null;
  readings: Record<string, string>;
  tones: Array<string>;
}

interface Update {
  sample: Batch;
  parts: Array<Part>;
  caption: string;
}

interface Move {
  sample: Batch;
  parts: Array<Part>;
  caption: string;
  seconds: number;
  before: Array<Float32Array>;
  after: Array<Float32Array>;
}

interface SamplesEvent {
  updates: Array<number>;
  seconds: Float32Array;
  columns: Record<string, Float32Array>;
  facts: Array<Record<string, string>>;
  bins: Float32Array;
  spins: Array<string>;
  run: string;
}

interface UpdateEvent {
  sample: Batch;
  parts: Array<Part>;
  caption: string;
  run: string;
}

interface TrailEvent {
  run: string;
  moves: Array<Move>;
}

interface SeekEvent {
  run: string;
  updates: number;
  furthest: number;
}

interface Place {
  run: string;
  updates: number;
  furthest: number;
  playing: boolean;
  clicked: Array<string>;
}

interface Recorded {
  run: RunView;
  batches: Array<Batch>;
  speed: string;
}

interface LiveView {
  run: RunView | null;
  coming: boolean;
  current: boolean;
}

interface ToolbarView {
  status: string;
  pinned?: boolean;
  share?: number | null;
  working?: boolean;
  paused?: boolean;
  hasResult?: boolean;
  live?: LiveView;
}

interface FrameView {
  tab: string;
  lesson: string;
  theme: string;
  projector: string;
  query: string;
  link: string;
  session: string;
  expires: number;
}

interface FilmView {
  offer: string;
  hasMp4: boolean;
  percent: number | null;
}

interface NoticeView {
  text: string;
  kind: string;
  remedy?: string;
  count?: number;
}

interface FormView {
  values: Record<string, any>;
  invalid: Record<string, string>;
  advanced: string;
  beyond: string;
}

interface FileView {
  name: string;
  options: Record<string, string>;
}

interface ChallengeView {
  fields: string;
  checks: string;
  isMet: boolean;
}

interface Standing {
  isOnTopic: boolean;
  decides: boolean;
  challenge: ChallengeView | null;
}

interface Asides {
  notes?: string;
  minutes?: Array<number>;
}

interface LectureView {
  notes?: string;
  minutes?: Array<number>;
  key: string;
  number: number;
  labels: Array<string>;
  isStaged: boolean;
  hasClass: boolean;
  screen: "slide" | "join" | "tab" | "class" | "presenter";
  title: string;
  status: string;
  slide: string;
  hidesTheory: boolean;
}

interface Hosting {
  letters: string;
  needsPassword: boolean;
}

interface ButtonView {
  label: string;
  action: string;
  value: string;
}

interface RoomState {
  activity: number | null;
  step: Array<any> | null;
  detour: boolean;
  onward: Record<string, ButtonView>;
}
