// Ties the controls to the state, and shows what the runtime reports.

const FIELDS = ['formula', 'dialect', 'data', 'from', 'to'];
const MOST_VARIABLES = 100;
const NO_REPORT = { marks: [], dataMarks: [], readings: [] };

const engine = new Engine();
let state;
let report = NO_REPORT;
let isAsking = false;
let saving;

function load() {
  clearTimeout(saving);
  state = fromHash(location.hash);
  for (const id of FIELDS) byId(id).value = state[id];
  byId('dialect').value ||= BLANK.dialect;
  // A control may change what it is given, as a text area does with line endings.
  for (const id of FIELDS) state[id] = byId(id).value;
  document.querySelector(`[name=source][value=${state.source === 'json' ? 'json' : 'values'}]`).checked = true;
  byId('values').replaceChildren();
  for (const id of ['formula', 'data']) underline(byId(id), []);
  refresh();
}

function edit({ target }) {
  state = { ...state, [target.name || target.id]: target.value };
  if (target.matches('textarea')) underline(target, []);
  // Browsers refuse to change the address as fast as people type.
  clearTimeout(saving);
  saving = setTimeout(save, 300);
  refresh();
}

function save() {
  saving = clearTimeout(saving);
  history.replaceState(null, '', toHash(state));
}

/** Asks until the answer is for the latest state. */
async function refresh() {
  byId('values-pane').hidden = state.source === 'json';
  byId('json-pane').hidden = state.source !== 'json';
  for (const link of byId('examples').children) setAttribute(link, 'aria-current', link.hash === toHash(state));
  if (isAsking) return;
  document.body.ariaBusy = isAsking = true;
  for (let asked; asked !== state; ) {
    asked = state;
    report = await engine.ask(toRequest(state)).catch(({ message }) => ({
      ...NO_REPORT,
      marks: [{ level: 'error', message: `the runtime stopped: ${message}` }],
    }));
  }
  document.body.ariaBusy = isAsking = false;
  show();
}

function show() {
  for (const [id, marks] of [['formula', report.marks], ['data', report.dataMarks]]) {
    underline(byId(id), marks);
    listMessages(byId(`${id}-messages`), marks);
  }
  byId('result').hidden = !report.value;
  byId('value').textContent = report.value?.text ?? '';
  byId('type').textContent = report.value?.type ?? '';
  showVariables();
  showPlot();
  showReadings();
}

/** The fields stay while the formula cannot be read, and while their names do, to keep the focus. */
function showVariables() {
  const variables = report.variables ?? [];
  listMessages(byId('values-messages'), variables.flatMap(({ mark }) => mark ?? []));
  byId('no-variables').hidden = report.variables?.length !== 0;
  if (!report.variables) return;
  const shown = variables.slice(0, MOST_VARIABLES);
  const inputs = byId('values').getElementsByTagName('input');
  if (inputs.length !== shown.length || shown.some(({ name }, index) => inputs[index].name !== VALUE_PREFIX + name)) {
    const plain = { spellcheck: 'false', autocapitalize: 'off', autocomplete: 'off' };
    const field = ({ name, text }) =>
      element('label', {}, element('code', {}, `${name} = `), element('input', { name: VALUE_PREFIX + name, value: text, ...plain }));
    byId('values').replaceChildren(...shown.map(field));
  }
  shown.forEach(({ mark }, index) => setAttribute(inputs[index], 'aria-invalid', Boolean(mark)));
}

function showPlot() {
  const { plot } = report;
  // While a formula is half typed, the last plot keeps its place, so that the page does not jump.
  const isWaiting = !report.variables && state.source !== 'json' && byId('values').children.length === 1;
  byId('plot').classList.toggle('stale', isWaiting);
  if (isWaiting) return;
  byId('plot').hidden = !plot;
  if (!plot) return;
  byId('plot-variable').textContent = plot.variable;
  byId('plot-refusal').replaceChildren(...prose(plot.refusal ?? ''));
  for (const id of ['curves', 'legend']) byId(id).toggleAttribute('hidden', Boolean(plot.refusal));
  if (plot.refusal) return;
  const { text, refusal } = plot.derivative;
  byId('plotted').textContent = state.formula;
  byId('derivative').replaceChildren(...(refusal ? prose(refusal) : [element('code', {}, text)]));
  drawPlot(byId('curves'), plot, [report.at, Number(report.value?.text)]);
}

function showReadings() {
  const row = ({ dialect, grouping, value, refusal }) => {
    const differs = Boolean(value && report.value && value.text !== report.value.text);
    const outcome = refusal
      ? element('td', { class: 'refusal', colspan: grouping ? 1 : 2 }, ...prose(refusal))
      : element('td', { class: differs && 'differs' }, value ? element('code', { class: value.text.length > 10 && 'long' }, value.text) : '');
    return element('tr', { 'aria-current': dialect === state.dialect },
      element('th', { scope: 'row' }, dialect),
      grouping ? element('td', {}, element('code', {}, grouping)) : '',
      outcome);
  };
  byId('readings').replaceChildren(...report.readings.map(row));
}

for (const [title, example] of Object.entries(EXAMPLES)) {
  byId('examples').append(element('a', { href: toHash({ ...BLANK, ...example }) }, title));
}
addEventListener('input', edit);
// Before a link is followed or the address copied.
addEventListener('focusout', () => saving && save());
addEventListener('hashchange', load);
addEventListener('resize', () => isAsking || showPlot());
load();
