// The view of many files: charts, a table, and the groups of equivalent grammars.

/** The least number of rules for each bar of the chart of sizes. */
const SIZES = [0, 10, 30, 100, 300, 1000];

const COLUMNS = [
  { key: 'file', title: 'File' },
  { key: 'format', title: 'Format' },
  { key: 'rules', title: 'Rules', isNumber: true },
  { key: 'productions', title: 'Productions', isNumber: true },
  { key: 'terminals', title: 'Terminals', isNumber: true },
  { key: 'error', title: 'Errors', isNumber: true },
  { key: 'warning', title: 'Warnings', isNumber: true },
  { key: 'note', title: 'Notes', isNumber: true },
];

/** The charts. A row counts for each bar that `barsOf` names, and a bar narrows the table to its rows. */
const CHARTS = [
  { key: 'size', title: 'Grammars by number of rules', barsOf: (row) => (row.format ? [sizeOf(row)] : []) },
  { key: 'code', title: 'Grammars by finding', barsOf: (row) => new Set(row.findings.map(([code]) => code)) },
  { key: 'format', title: 'Files by format', barsOf: (row) => [row.format, row.failure && 'failed', isIncomplete(row) && 'incomplete'].filter(Boolean) },
];

const SIZE_NAMES = SIZES.map((least, at) => (SIZES[at + 1] ? `${least}–${SIZES[at + 1] - 1}` : `${least}+`));
const sizeOf = (row) => SIZE_NAMES[SIZES.findLastIndex((least) => least <= row.rules)];

class Corpus {
  constructor(rows) {
    Object.assign(this, { rows, byFile: new Map(), gravest: new Map([['failed', 0]]) });
    const groups = new Map();
    rows.forEach((row, number) => {
      Object.assign(row, { number, error: 0, warning: 0, note: 0 });
      for (const [code, severity, count] of row.findings) {
        row[severity] += count;
        this.gravest.set(code, Math.min(this.gravest.get(code) ?? 2, SEVERITIES.indexOf(severity)));
      }
      this.byFile.set(row.file, row);
      if (row.group !== null) file(groups, row.group, row);
    });
    this.groupOf = (row) => groups.get(row.group) ?? [];
    this.groups = [...groups.values()].filter((it) => it.length > 1).sort((a, b) => b.length - a.length);
    this.bars = CHARTS.map(({ key, barsOf }) => {
      const bars = new Map(key === 'size' ? SIZE_NAMES.map((name) => [name, []]) : []);
      rows.forEach((row) => barsOf(row).forEach((name) => file(bars, name, row)));
      return key === 'size' ? bars : new Map([...bars].sort(([, a], [, b]) => b.length - a.length));
    });
  }

  view() {
    const total = (key) => sum(this.rows.map((row) => row[key]));
    const isGroups = route().tab === 'equivalent';
    const tab = (name, title, isCurrent) =>
      html('a', { href: address({ tab: name }), 'data-key': `tab ${name}`, 'aria-current': isCurrent && 'page' }, title);
    const [results, charts] = [html('div', { class: 'results' }), html('div', { class: 'charts' })];
    const update = () => {
      refill(results, isGroups ? this.equivalents() : this.table());
      refill(charts, !isGroups && CHARTS.map((chart, at) => this.chart(chart, this.bars[at])));
    };
    update();
    return [
      html('h1', {}, `Report on ${counted(this.rows.length, 'file')}`),
      tiles([
        [total('rules'), 'rule'],
        [total('productions'), 'production'],
        ...SEVERITIES.map((severity) => [total(severity), severity, severity]),
        [this.rows.filter((row) => row.failure).length, 'failed file', 'error'],
      ]),
      html('nav', { class: 'tabs' },
        tab('', 'Files', !isGroups),
        tab('equivalent', ['Equivalent grammars ', badge(figure(this.groups.length))], isGroups)),
      charts,
      searchField(isGroups ? 'Search file names' : 'Search names, formats, findings and errors', update),
      results,
    ];
  }

  chart({ key, title }, bars) {
    const longest = most([...bars.values()].map((rows) => rows.length));
    const bar = ([name, rows]) => {
      const isChosen = route()[key] === name;
      const ink = html('i', { class: key !== 'size' && SEVERITIES[this.gravest.get(name)] });
      ink.style.width = `${(100 * rows.length) / (longest || 1)}%`;
      return adjuster(`${key} ${name}`, { [key]: isChosen ? '' : name }, { class: 'bar', 'aria-current': isChosen },
        html('span', { title: name }, name), html('span', {}, ink), html('span', {}, figure(rows.length)));
    };
    return html('section', { class: `card by-${key}` },
      html('h2', {}, title),
      bars.size ? unfolding([...bars], 10, bar) : aside('There are none.'));
  }

  table() {
    const here = route();
    let rows = this.rows;
    const filters = CHARTS.map(({ key }, at) => {
      if (!here[key]) return null;
      const chosen = new Set(this.bars[at].get(here[key]));
      rows = rows.filter((row) => chosen.has(row));
      const attributes = { class: 'badge filter', title: 'Remove this filter' };
      return adjuster(`${key} ${here[key]}`, { [key]: '' }, attributes, `${key}: ${here[key]} ×`);
    });
    const text = (row) => `${row.file} ${row.format} ${row.findings.map(([code]) => code)} ${row.failure?.text ?? ''}`;
    rows = found(rows, text);
    const sorted = COLUMNS.find(({ key }) => key === here.sort);
    const sign = here.order === 'descending' ? -1 : 1;
    if (sorted) rows = rows.toSorted(({ [sorted.key]: a }, { [sorted.key]: b }) => sign * ((a > b) - (a < b)));

    const heading = (column) => {
      const isDescending = column === sorted ? sign > 0 : column.isNumber;
      const state = column === sorted && (sign > 0 ? 'ascending' : 'descending');
      return html('th', { scope: 'col', class: column.isNumber && 'number', 'aria-sort': state },
        adjuster(`sort ${column.key}`, { sort: column.key, order: isDescending && 'descending' }, {}, column.title));
    };
    const table = (shown) =>
      html('div', { class: 'card scrolls' },
        html('table', {}, html('thead', {}, html('tr', {}, COLUMNS.map(heading))), html('tbody', {}, shown.map(tableRow))));
    return [filters, paged(rows, 100, table)];
  }

  equivalents() {
    const unknown = this.rows.filter((row) => row.format && row.group === null);
    const card = (title, rows) =>
      html('section', { class: 'card' },
        html('h2', {}, title),
        unfolding(rows, 12, (row) => html('p', {}, fileLink(row), ' ', aside(`${row.format}, ${counted(row.rules, 'rule')}`))));
    const title = (rows) => counted(rows.length, 'grammar') + (rows[0].empty ? ' with no sentence at all' : '');
    const groups = found(this.groups, (rows) => rows.map((row) => row.file).join(' '));
    return html('div', { class: 'groups' },
      aside('The grammars of a group have the same parse trees, the names of their rules aside. ',
        'Grammars in different groups may still have the same sentences.'),
      this.groups.length
        ? paged(groups, 50, (shown) => shown.map((rows) => card(title(rows), rows)))
        : html('p', {}, 'No two of the grammars that were compared are equivalent.'),
      unknown.length > 0 && [
        card(`Not compared: ${counted(unknown.length, 'grammar')} that took too much work`, unknown),
        aside(prose('`grammalog fingerprint` has a larger budget.')),
      ]);
  }
}

const fileLink = (row) => html('a', { href: address({ grammar: row.file }) }, row.file);

/** Whether the findings of a grammar are there, but the budget ran out before its other facts were. */
const isIncomplete = (row) => !row.failure && row.omissions.some((it) => it.severity === 'error');

function tableRow(row) {
  const cell = ({ key }) => {
    const kind = row[key] ? (SEVERITIES.includes(key) ? key : '') : 'off';
    return html('td', { class: `number ${kind}` }, figure(row[key]));
  };
  const numbers = COLUMNS.slice(2, row.failure ? (row.format ? 5 : 2) : undefined);
  const failure = row.failure && [row.failure.place && `line ${row.failure.place.line}: `, prose(row.failure.text)];
  return html('tr', {},
    html('th', { scope: 'row' }, fileLink(row)),
    html('td', {}, row.format || badge('failed', 'error'), isIncomplete(row) && [' ', badge('incomplete', 'warning')]),
    numbers.map(cell),
    failure && html('td', { class: 'failure', colspan: COLUMNS.length - 2 - numbers.length }, failure));
}
