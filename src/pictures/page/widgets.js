// The parts that every view is made of. Text enters the page only through `fill`, which never reads markup.

const SEVERITIES = ['error', 'warning', 'note'];

/** Gives `node` attributes (a function is a listener) and children. What is absent or false is left out. */
function fill(node, attributes, children) {
  const isThere = (it) => it !== undefined && it !== null && it !== false;
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') node.addEventListener(name, value);
    else if (isThere(value)) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (isThere(child)) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

function refill(node, ...children) {
  node.replaceChildren();
  return fill(node, {}, children);
}

const figure = (number) => number.toLocaleString('en');
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? '' : 's'}`;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const most = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);
const aside = (...children) => html('p', { class: 'aside' }, children);
const badge = (text, kind = '', title) => html('span', { class: `badge ${kind}`, title }, text);

/** Adds `value` to the list that `map` has for `key`. */
function file(map, key, value) {
  if (map.has(key)) map.get(key).push(value);
  else map.set(key, [value]);
}

// All that says what is shown lies after the `#`, so that any view can be linked to and come back to.

const route = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
const address = (parts) => `#${new URLSearchParams(Object.entries(parts).filter(([, value]) => value))}`;

/** A link to this view with some `changes`. It keeps the focus, by its `key`, and the place in the page. */
function adjuster(key, changes, attributes, ...children) {
  const href = address({ ...route(), page: '', ...changes });
  return html('a', { href, 'data-key': key, ...attributes }, children);
}

/** A search field, which calls `update` when its words are in the route. */
function searchField(label, update) {
  const input = (event) => {
    history.replaceState(history.state, '', address({ ...route(), page: '', find: event.target.value }));
    update();
  };
  const value = route().find;
  return html('input', { type: 'search', 'aria-label': label, placeholder: label, spellcheck: 'false', value, input });
}

/** The `items` whose text has each word of the search field. */
function found(items, textOf) {
  const words = (route().find ?? '').toLowerCase().split(/\s+/).filter(Boolean);
  const hasAll = (text) => words.every((word) => text.includes(word));
  return words.length ? items.filter((item) => hasAll(textOf(item).toLowerCase())) : items;
}

/** The route's page of `items`, drawn by `draw`, between links to the other pages. */
function paged(items, size, draw) {
  if (!items.length) return aside('Nothing matches.');
  const last = Math.ceil(items.length / size);
  const page = Math.min(Math.max(parseInt(route().page) || 1, 1), last);
  const [from, to] = [(page - 1) * size, Math.min(page * size, items.length)];
  const link = (text, target) =>
    target === page || target < 1 || target > last
      ? html('span', { class: 'off' }, text)
      : adjuster(`page ${text}`, { page: target }, {}, text);
  const pager = () =>
    last > 1 &&
    html('nav', { class: 'pager', 'aria-label': 'Pages' },
      html('span', {}, `${figure(from + 1)}–${figure(to)} of ${figure(items.length)}`),
      link('First', 1), link('Previous', page - 1), link('Next', page + 1), link('Last', last));
  return [pager(), draw(items.slice(from, to)), pager()];
}

/** The first few `items`, and a button that draws more. */
function unfolding(items, few, draw) {
  const more = (from, wanted) => {
    const count = items.length - from <= wanted + 2 ? items.length : wanted;
    const [rest, next] = [items.length - from - count, Math.max(count, 500)];
    const click = ({ target }) => {
      const added = html('span', { class: 'added', tabindex: -1 }, more(from + count, next));
      target.replaceWith(added);
      (added.querySelector('a') ?? added).focus();
    };
    const drawn = items.slice(from, from + count).map((item) => [draw(item), ' ']);
    return [drawn, rest > 0 && html('button', { click }, `${figure(rest)} more`)];
  };
  return more(0, few);
}

/** Large figures, each `[number, noun, class]`. */
function tiles(figures) {
  const tile = ([number, noun, kind]) =>
    html('li', { class: number ? kind : null }, html('b', {}, figure(number)), ` ${noun}${number === 1 ? '' : 's'}`);
  return html('ul', { class: 'tiles' }, figures.map(tile));
}

/** A message in which `name` is code, drawn by `quote`. */
function prose(text, quote = (name) => html('code', {}, name)) {
  return text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? quote(part) : part));
}

/** A finding, a note or an error, above its source line. */
function message({ severity, code, text, help, place }, quote) {
  const source = ({ file, line, column, source: [before, marked, after] }) => [
    html('pre', {}, html('span', { class: 'line' }, line), html('span', {}, before, html('mark', {}, marked), after)),
    aside(`${file}:${line}:${column}`),
  ];
  return html('article', { class: `message ${severity}` },
    html('p', {}, badge(code ? `${severity} · ${code}` : severity, severity), ' ', prose(text, quote)),
    place && source(place),
    help && aside(prose(help)));
}
