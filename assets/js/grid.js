/* The screen's table, and the selection that it shares with the atlas. */

import { set } from "./dash.js";
import { listValues } from "./state.js";
import { withStorage } from "./uploads.js";

const LIT = new Set(["Yes", "Persists", "Reverses", "Mixed"]);
const CURVE_COLOURS = ["#3b7ddd", "#12a091"];
const MOST_DRAWN = 60;

let rows = []; // by position: each series' cells, curves, place on the map, and the settings that open it
let selected = new Set(); // names
let mounted = false;
let scrolled = 0;
let drawnList = null;

const make = (...parts) => window.React.createElement(...parts);

function Name({ data }) {
  const warning = data.warned && make("span", { className: "warned", title: data.warned }, " ⚠");
  return make(
    "button",
    { className: "series-link", "data-action": "open-series", "data-row": data.row },
    data.id,
    warning,
  );
}

function Curves({ data }) {
  const reach = Math.max(0.2, ...data.curves.flat().map(Math.abs));
  const points = (curve) =>
    curve.flatMap((value, i) => (value === null ? [] : `${2 + 5 * i},${13 - (12 * value) / reach}`)).join(" ");
  const lines = data.curves.map((curve, key) =>
    make("polyline", { key, points: points(curve), stroke: CURVE_COLOURS[key], strokeDasharray: key ? "3 1.5" : null }),
  );
  const zero = make("path", { d: "M2 13H62", stroke: "#7d889b", strokeWidth: 0.4 });
  const named = { role: "img", "aria-label": "The ζ = 1 and ζ = 2 curves" };
  return make("svg", { width: 64, height: 26, fill: "none", strokeWidth: 1.4, ...named }, zero, ...lines);
}

function Cell({ data, colDef }) {
  const shown = data.shown[colDef.context];
  return make(
    "span",
    { className: LIT.has(shown) ? "verdict yes" : null, title: shown.length > 25 ? shown : null },
    shown,
  );
}

window.dashAgGridComponentFunctions = { Name, Curves, Cell };

function columnDefs(columns) {
  const [name, ...others] = columns.map(({ label, numeric, width }, i) => ({
    field: `c${i}`,
    headerName: label,
    context: i,
    width,
    cellRenderer: "Cell",
    filter: numeric ? "agNumberColumnFilter" : "agTextColumnFilter",
    type: numeric ? "rightAligned" : undefined,
  }));
  const curves = { colId: "curves", headerName: "Curves", cellRenderer: "Curves", width: 80, sortable: false };
  return [{ ...name, cellRenderer: "Name", pinned: "left" }, curves, ...others];
}

const OPTIONS = {
  rowSelection: { mode: "multiRow", enableClickSelection: true, selectAll: "filtered" },
  selectionColumnDef: { pinned: "left", width: 34 },
  rowHeight: 30,
  headerHeight: 40,
  animateRows: false,
  alwaysShowHorizontalScroll: true,
};

/* The grid is made once and then only given rows, so it keeps its sorting and filters as they fill in. */
export function showGrid(grid, extras) {
  document.body.toggleAttribute("data-grid", Boolean(grid));
  if (!grid) return;
  rows = grid.rows.map(({ values, shown }, row) => ({
    ...Object.fromEntries(values.map((value, i) => [`c${i}`, value])),
    ...extras[row],
    id: values[0],
    warned: extras[row].suspect && shown.at(-1),
    row,
    shown,
  }));
  const props = { rowData: rows, columnDefs: columnDefs(grid.columns) };
  // A filter or a selection that was made for one list would hide or mark the rows of the next.
  if (drawnList !== listValues().list) {
    Object.assign(props, { filterModel: {}, selectedRows: [] });
    selected = new Set();
    scrolled = 0;
  }
  drawnList = listValues().list;
  if (mounted) set({ type: "grid", key: "screen" }, props);
  else {
    const fixed = { id: { type: "grid", key: "screen" }, getRowId: "params.data.id", dashGridOptions: OPTIONS };
    const looks = { defaultColDef: { wrapHeaderText: true }, style: { height: "100%" } };
    set("grid", { children: { namespace: "dash_ag_grid", type: "AgGrid", props: { ...props, ...fixed, ...looks } } });
    mounted = true;
    keepArrangement();
  }
  set("grid-head", { children: grid.head });
  set("grid-caption", { children: grid.caption });
  document.getElementById("grid").style.height = `${Math.min(62 + 30 * Math.max(rows.length, 3), 440)}px`;
  setTimeout(drawSelection, 400); // once the new figures stand
}

function drawSelection() {
  const view = document.getElementById("grid").closest(".slot").dataset.slot;
  const chosen = rows.filter(({ id }) => selected.has(id));
  for (const plot of document.querySelectorAll(`[data-slot="${view}"] .js-plotly-plot`)) {
    const trace = plot.data?.findIndex(({ meta }) => meta?.includes?.("selected")) ?? -1;
    if (trace < 0 || !(chosen.length || plot.data[trace].x.length)) continue;
    const { power, horizons } = plot.layout.meta ?? {};
    const few = chosen.slice(0, MOST_DRAWN);
    const x = power ? few.flatMap(() => [...horizons, null]) : chosen.map(({ place }) => place[0]);
    const curve = ({ curves }) => [...curves[power - 1].slice(0, horizons.length), null];
    const y = power ? few.flatMap(curve) : chosen.map(({ place }) => place[1]);
    window.Plotly.restyle(plot, { x: [x], y: [y] }, trace);
  }
}

const api = () => window.dash_ag_grid.getApiAsync({ type: "grid", key: "screen" });

/* The sorting and filters outlast a reload, if the list and its columns are the same. */
async function keepArrangement() {
  const grid = await api();
  const table = () => JSON.stringify([drawnList, grid.getColumnDefs().map(({ headerName }) => headerName)]);
  const kept = JSON.parse(withStorage(() => sessionStorage.getItem("grid")));
  if (kept?.table === table()) {
    grid.applyColumnState({ state: kept.sorted });
    grid.setFilterModel(kept.filters);
  }
  function keep() {
    const sorted = grid.getColumnState().map(({ colId, sort, sortIndex }) => ({ colId, sort, sortIndex }));
    const arrangement = { table: table(), sorted, filters: grid.getFilterModel() };
    withStorage(() => sessionStorage.setItem("grid", JSON.stringify(arrangement)));
  }
  for (const name of ["sortChanged", "filterChanged"]) grid.addEventListener(name, keep);
}

/* Each series' place in its list, as the table is sorted and filtered. It is null if the table is neither, or hidden. */
export async function arrangedRows() {
  if (!document.getElementById("grid").offsetParent) return null;
  const grid = await api();
  if (!grid.isAnyFilterPresent() && !grid.getColumnState().some(({ sort }) => sort)) return null;
  const numbers = [];
  grid.forEachNodeAfterFilterAndSort(({ data }) => numbers.push(data.member));
  return numbers;
}

export function selectedInGrid(chosen) {
  selected = new Set((chosen ?? []).map(({ id }) => id));
  drawSelection();
}

/* The table follows, and then tells the figures. */
export async function selectedInFigure(points) {
  const names = new Set(points.map(({ customdata }) => rows[customdata]?.id));
  const grid = await api();
  const nodes = [];
  grid.forEachNode((node) => names.has(node.id) && nodes.push(node));
  grid.deselectAll();
  grid.setNodesSelected({ nodes, newValue: true });
  const shown = nodes.filter(({ rowIndex }) => rowIndex !== null).map(({ rowIndex }) => rowIndex);
  if (shown.length) grid.ensureIndexVisible(Math.min(...shown), "top");
}

/* A hidden table forgets how far it was scrolled. */
export function leaveGrid(row) {
  scrolled = document.querySelector("#grid .ag-body-viewport").scrollTop;
  return rows[row].spec;
}

export function returnToGrid() {
  const viewport = document.querySelector("#grid .ag-body-viewport");
  if (viewport && scrolled) requestAnimationFrame(() => viewport.scrollTo({ top: scrolled }));
}
