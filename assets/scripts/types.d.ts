// What the server sends. The Python that makes each piece is named beside it.

declare const Bokeh: any;
interface Window { voterviz: object }

type Column = Float32Array | any[];
/** Columns of the run by name, as they stand at one moment. */
type Moment = Record<string, Float32Array>;

/** charts/layers.py */
interface Part {
  layer: string;
  entries: string[];
  columns: Record<string, any>;
  by?: { column: string; entries: string[] };
}

/** charts/board.py */
interface AxisView { limits: [number, number]; log: boolean; grows?: boolean; names?: string[] }
interface CardView { title: string; legend: string; caption: string; square: boolean; isPicture: boolean; x: AxisView; y: AxisView; parts: Part[] }
interface BoardView { layout: string; cards: string[]; table: string; tableAfter: number; facts: string; verdict: string; notes: string; onRequest: string[] }

/** tabs/feed.py */
interface Batch {
  run: string;
  updates: number[];
  seconds: Float32Array;
  columns: Moment;
  facts: Record<string, string>[];
  bins: Float32Array;
  spins: string[];
}

interface RunView {
  name: string;
  length: number | null;
  consensus: boolean;
  watched: number;
  isDrawn: boolean;
  opinions: number;
  isRing: boolean;
  traceable: boolean;
  samplesASecond: number;
  findings: { from: number; captions: Record<string, string> } | null;
}

/** tabs/moments.py */
interface Update { sample: Batch; parts: Part[]; caption: string }
interface Move extends Update { seconds: number; from: Float32Array[]; to: Float32Array[] }

/** tabs/live.py and tabs/study.py */
interface ToolbarView {
  status: string;
  pinned: boolean;
  share?: number | null;
  working?: boolean;
  paused?: boolean;
  hasResult?: boolean;
  live?: { run: RunView | null; coming: boolean; current: boolean };
}

/** tabs/lesson_panel.py */
interface Standing { isOnTopic: boolean; decides: boolean; challenge: { fields: string; checks: string; isMet: boolean } | null }

/** tabs/lectern.py */
interface LectureView {
  key: string;
  number: number;
  labels: string[];
  isStaged: boolean;
  hasClass: boolean;
  screen: "slide" | "join" | "tab" | "class" | "presenter";
  title: string;
  status: string;
  slide: string;
  hidesTheory: boolean;
  notes?: string;
  minutes?: number[];
}

/** server/classes/views.py */
interface ButtonView { label: string; action: string; value: string }
interface RoomView {
  activity?: number | null;
  step?: [string, number] | null;
  detour?: boolean;
  onward?: { next?: ButtonView; back?: ButtonView; interlude?: ButtonView };
  [piece: string]: any; // "html NAME", and a board
}

/** server/site.py */
type Hosting = { letters: string; needsPassword: boolean } | null;

/** page.py */
interface FrameView { tab: string; lesson: string; theme: string; projector: string; query: string; link: string; session: string; expires: number }
interface NoticeView { text: string; kind: string; remedy?: string }
interface FormView { values: Record<string, any>; invalid: string[]; advanced: string; beyond: string }
interface FileView { name: string; options: Record<string, string> }
interface View {
  frame: FrameView;
  notice: NoticeView;
  hosting: Hosting;
  lesson: string;
  lecture: LectureView | null;
  standing: Standing;
  file: FileView;
  tab: string;
  form: FormView;
  toolbar: ToolbarView;
  board: BoardView;
  [piece: string]: any; // "card KEY" and "figure KEY"
}
interface Message { answered: number; view: Partial<View>; events: [string, any][] }
