// Types that the scripts share. Those of Python's messages are in messages.d.ts.

declare const Bokeh: any;
interface Window {
  voterviz: object;
}

/** Columns of the run by name, as they stand at one moment. */
type Moment = Record<string, Float32Array>;

/** How a run that is playing stands, for a board to draw. */
interface Scene {
  moment: Moment;
  opinions?: number;
  isMoving?: boolean;
  facts?: Record<string, string>;
  captions?: Record<string, string>;
  network?: Part[];
}

/** Where a run's samples come from: see sources.js. Its answers go to the playback's `receive`. */
interface Source {
  /** Whether the run in hand is the one to play. If not, `load` brings that one, and cues it. */
  isCurrent(): boolean;
  load(command: "Run" | "Step"): void;
  /** So many samples in all, the next of them within so many seconds. */
  order(count: number, seconds: number): void;
  findUpdate(): void;
  findTrail(): void;
  noteSpeed(name: string): void;
}

/** The pieces that a board is drawn from. The others are "card KEY" and "figure KEY". */
interface BoardPieces {
  board: BoardView;
  [piece: string]: any;
}

/** The dashboard's pieces: see dashboard/page.py. */
interface View extends BoardPieces {
  frame: FrameView;
  notice: NoticeView;
  hosting: Hosting | null;
  lesson: string;
  lecture: LectureView | null;
  standing: Standing;
  file: FileView;
  film: FilmView;
  tab: string;
  form: FormView;
  toolbar: ToolbarView;
}

/** A class's pieces. The others are "html NAME", and a board's. */
interface RoomView extends Partial<RoomState> {
  [piece: string]: any;
}

interface Message {
  answered: number;
  view: Partial<View>;
  events: [string, any][];
}
