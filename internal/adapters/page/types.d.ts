// What the page reads of the HTTP API, and what its modules hand each other.

interface Site { name: string; lat?: number; lon?: number; domain?: string; transponders?: number; functions?: Record<string, number> }

interface Link {
  id: string; a: string; b: string; km: number; slices: number; up: boolean; used_slices: number;
  risk_groups?: string[]; degradations?: object[]; standby?: boolean;
  /** Set where it stands for a route inside this domain, which is not seen, with the runs of slices that are free. */
  through?: string; free?: number[][];
}

/** A virtual network has no ends, and a multicast service has destinations in place of `to`. */
interface Service {
  id: string; from?: string; to?: string; destinations?: string[]; status: string;
  gbps: number; served_gbps: number; slices?: number;
  direction?: string; priority?: string; pinned?: boolean; protect?: boolean; start?: string; end?: string; deadline?: string;
  shape?: string; chain?: { function: string }[]; claims?: { kind: string; at: string; name?: string; units: number }[];
  virtual?: { kind: string; links: { from: string; to: string; gbps?: number; slices?: number }[] };
}

/** A light-tree has `links` in place of `route`. */
interface Lightpath {
  id: string; service: string; route?: string[]; links?: string[][]; drops?: string[]; link_ids: string[]; km: number;
  first_slice: number; slices: number; mode?: string; gbps: number; status: string; role?: string; direction?: string;
  gsnr_db?: number; margin_db?: number; start?: string; end?: string;
}

interface VirtualLink {
  a: string; b: string; capacity_gbps: number; coming_gbps: number; a_to_b_gbps: number; b_to_a_gbps: number;
  load: number; lost_gbps: number; temporary: boolean; services: string[] | null;
}
interface Flow { from: string; to: string; gbps: number; via: string[] | null; lost_gbps: number; usual_gbps?: number; anomaly?: { reserved_gbps: number } }
interface IPLayer { routers: string[]; links: VirtualLink[]; flows: Flow[]; offered_gbps: number; lost_gbps: number }

interface Grid { slices: number; slice_ghz: number; start_thz: number }

/** The fields of a state that are not lists with ids. */
interface Head {
  seq: number; time: string; grid: Grid; modes: { name: string }[]; nodes: Site[];
  proposals: { id: number; planner: string }[];
  domains?: { name: string }[];
  abstract_links?: { id: string; domain: string; a: string; b: string; km: number; free_slices: number; free: number[][] }[];
}

interface State extends Head { links: Link[]; services: Service[]; lightpaths: Lightpath[] }

interface Delta<T> { put: T[]; drop: string[] }
interface Patch { set: Partial<Head>; links: Delta<Link>; services: Delta<Service>; lightpaths: Delta<Lightpath> }

/** An event. Its type may be one that the page has never heard of. */
interface Entry { seq: number; time: string; type: string; actor: string; cause?: number; summary: string; data: any }

/** What a change takes from one service. `detail` follows its id. */
interface Loss { service: string; impact: string; detail: string; lost_gbps: number }
/** What the reply to every dry run has. `preview` is the token to send as `expect`. */
interface Preview { preview: string; losses: Loss[] }

interface Job { id: string; kind: string; branch: string; actor?: string; command_id?: string; started: string; state: string; step?: string; progress: number }

interface Mark { seq: number; time: string; kind: string; summary: string }
interface Branch { name: string; parent?: string; fork_seq: number; base_seq: number; seq: number; start: string }
interface Point { x: number; y: number }

type Child = Node | string | number | false | null | undefined | Child[];
type Params = Record<string, string | number | boolean | null | undefined>;

/** The default export of each module in views/. */
interface View {
  title: string;
  /** Its place in the menu. */
  order: number;
  /** An SVG path in a box of 20 by 20. */
  icon: string;
  /** Whether the side panel stays open while nothing is selected. */
  panel?: boolean;
  /** Whether it has something to show on a branch with no network. */
  standalone?: boolean;
  /** Whether it can do with what one domain, or the broker, sees. */
  partial?: boolean;
  /** A number for its entry in the menu. */
  badge?: () => number;
  /** Builds the view once, and returns what brings it up to date. */
  mount(root: HTMLElement): () => void;
}
