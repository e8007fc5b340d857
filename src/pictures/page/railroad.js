// Railroad diagrams. A track is a symbol's number, or `[kind, parts, …]` (see track.rs).
//
// Laying a track out gives a shape: its `width`, how far it reaches `up` and `down` from the rail, and
// `draw(x, y)`. The rail enters on the left and leaves on the right at the same height.

const BEND = 9; // the radius of a curve
const GAP = 8; // between shapes, above one another
const LINK = 14; // between shapes, side by side
const HALF = 12; // half the height of a box
const CELL = 7.85; // the width of a character in a box
const LONGEST_LABEL = 48;
const FEW_PARTS = 20; // the alternatives that are drawn before "more"
const MANY_SYMBOLS = 9; // a choice of so many lone symbols is drawn as a block

class Railroad {
  /** `describe(symbol)` gives its `name`, `href` and `kind`. */
  constructor(track, describe, title) {
    Object.assign(this, { track, describe, title, opened: new Map() });
    this.node = html('div', { class: 'railroad' });
  }

  /** Draws it into `node`, wrapped to the width `room` where it can be. */
  draw(room) {
    Object.assign(this, { room, rails: [], marks: [] });
    const shape = this.layOut(this.track, room - 44);
    const [y, width] = [Math.max(shape.up, HALF) + 3, shape.width + 40];
    const height = y + Math.max(shape.down, HALF) + 3;
    this.rail(`M2 ${y - 7}v14m0 -7h18m${shape.width} 0h18m0 -7v14`);
    shape.draw(20, y);
    const rails = svg('path', { class: 'rail', d: this.rails.join('') });
    return refill(this.node, svg('svg', { width, height, role: 'group', 'aria-label': this.title }, rails, this.marks));
  }

  rail(path) {
    this.rails.push(path);
  }

  layOut(track, room) {
    if (typeof track === 'number') return this.symbol(track);
    const [kind, parts] = track;
    const inner = room - 4 * BEND;
    if (kind === 'repeat') return this.repeat(track, room);
    if (kind === 'list') return this.list(parts, room);
    if (kind === 'sequence') return this.wrapped(this.some(track, 5 * FEW_PARTS, room), room);
    if (parts.length >= MANY_SYMBOLS && parts.every((part) => typeof part === 'number')) {
      return this.block(this.some(track, 3 * FEW_PARTS, room), room);
    }
    return this.choice(this.some(track, FEW_PARTS, inner));
  }

  /** The shapes of the first parts of `track`, and a button for more. */
  some(track, few, room) {
    const parts = track[1];
    const wanted = this.opened.get(track) ?? few;
    const count = parts.length <= wanted + 4 ? parts.length : wanted;
    const shapes = parts.slice(0, count).map((part) => this.layOut(part, room));
    if (count === parts.length) return shapes;
    const open = (event) => {
      if (event.key && event.key !== 'Enter' && event.key !== ' ') return;
      event.preventDefault();
      const stops = () => [...this.node.querySelectorAll('a, .more')];
      const at = stops().indexOf(event.currentTarget);
      this.opened.set(track, count + 500);
      this.draw(this.room);
      stops()[at]?.focus({ preventScroll: true });
    };
    const button = { class: 'more', role: 'button', tabindex: 0, click: open, keydown: open };
    return [...shapes, this.box(`${figure(parts.length - count)} more…`, 'g', button, HALF)];
  }

  symbol(symbol) {
    const { name, href, kind } = this.describe(symbol);
    return this.box(name, 'a', { href, class: kind }, kind === 'terminal' ? HALF : 3);
  }

  box(name, tag, attributes, rx) {
    const characters = [...name];
    const isCut = characters.length > LONGEST_LABEL;
    const shown = isCut ? [...characters.slice(0, LONGEST_LABEL - 1), '…'] : characters;
    const width = Math.ceil(sum(shown.map((it) => (it >= '\u2e80' ? 2 : 1))) * CELL) + 18;
    const draw = (x, y) =>
      this.marks.push(svg(tag, attributes,
        isCut && svg('title', {}, name),
        svg('rect', { x, y: y - HALF, width, height: 2 * HALF, rx }),
        svg('text', { x: x + width / 2, y: y + 4.5 }, shown.join(''))));
    return { width, up: HALF, down: HALF, draw };
  }

  /** Shapes side by side. */
  row(shapes, isJoined = true) {
    const link = isJoined ? LINK : 6;
    const draw = (x, y) =>
      shapes.forEach((shape, at) => {
        if (at && isJoined) this.rail(`M${x - link} ${y}h${link}`);
        shape.draw(x, y);
        x += shape.width + link;
      });
    const width = Math.max(sum(shapes.map((it) => it.width + link)) - link, 0);
    return { width, up: most(shapes.map((it) => it.up)), down: most(shapes.map((it) => it.down)), draw };
  }

  /** Shapes in as many rows as `room` calls for. */
  rows(shapes, room, isJoined) {
    const rows = [];
    let left = -Infinity;
    for (const shape of shapes) {
      if (shape.width > left) {
        rows.push([]);
        left = Math.max(room, 180);
      }
      rows.at(-1).push(shape);
      left -= shape.width + (isJoined ? LINK : 6);
    }
    return rows.map((row) => this.row(row, isJoined));
  }

  /** The heights of the rails of `shapes` below the first's, with `gap` between them and room to turn. */
  levels(shapes, gap) {
    let level = 0;
    return shapes.map((shape, at) => (level += at && Math.max(shapes[at - 1].down + gap + shape.up, 2 * BEND)));
  }

  /** A sequence, whose rail doubles back where it is too long. */
  wrapped(shapes, room) {
    const line = this.row(shapes);
    const rows = line.width > room ? this.rows(shapes, room - 5 * BEND, true) : [];
    if (rows.length < 2) return line;
    const [levels, inner] = [this.levels(rows, 3 * GAP), most(rows.map((it) => it.width))];
    const draw = (x, y) => {
      const left = x + 2 * BEND;
      this.rail(`M${x} ${y}H${left}`);
      rows.forEach((row, at) => {
        row.draw(left, y + levels[at]);
        this.rail(`M${left + row.width} ${y + levels[at]}`);
        if (at + 1 === rows.length) return this.rail(`H${left + inner + BEND}${turn('en')}V${y + BEND}${turn('ne')}`);
        const back = y + levels[at] + row.down + 1.5 * GAP;
        this.rail(`${turn('es')}V${back - BEND}${turn('sw')}H${left}`);
        this.rail(`${turn('ws')}V${y + levels[at + 1] - BEND}${turn('se')}`);
      });
    };
    return { width: inner + 5 * BEND, up: rows[0].up, down: levels.at(-1) + rows.at(-1).down, draw };
  }

  /** One of many lone symbols, in a frame. */
  block(shapes, room) {
    const rows = this.rows(shapes, room - 2 * GAP, false);
    const levels = this.levels(rows, 6);
    const [width, up] = [most(rows.map((it) => it.width)) + 2 * GAP, HALF + 22];
    const down = levels.at(-1) + HALF + GAP;
    const draw = (x, y) => {
      this.marks.push(svg('rect', { class: 'frame', x, y: y - up, width, height: up + down, rx: 6 }));
      this.marks.push(svg('text', { class: 'caption', x: x + 28, y: y - HALF - 7 }, 'one of'));
      rows.forEach((row, at) => row.draw(x + GAP, y + levels[at]));
    };
    return { width, up, down, draw };
  }

  choice(shapes) {
    const [levels, inner] = [this.levels(shapes, GAP), most(shapes.map((it) => it.width))];
    const draw = (x, y) =>
      shapes.forEach((shape, at) => {
        const [left, level] = [x + 2 * BEND, y + levels[at]];
        this.rail(`M${x} ${y}${at ? `${turn('es')}V${level - BEND}${turn('se')}` : `H${left}`}`);
        shape.draw(left, level);
        this.rail(`M${left + shape.width} ${level}H${left + inner}`);
        this.rail(at ? `${turn('en')}V${y + BEND}${turn('ne')}` : `h${2 * BEND}`);
      });
    return { width: inner + 4 * BEND, up: shapes[0].up, down: levels.at(-1) + shapes.at(-1).down, draw };
  }

  /** `shape`, with a way round above it. */
  optional(shape) {
    const up = Math.max(shape.up + GAP, 2 * BEND);
    const draw = (x, y) => {
      this.rail(`M${x} ${y}h${2 * BEND}m${shape.width} 0h${2 * BEND}`);
      this.rail(`M${x} ${y}${turn('en')}V${y - up + BEND}${turn('ne')}h${shape.width}`);
      this.rail(`${turn('es')}V${y - BEND}${turn('se')}`);
      shape.draw(x + 2 * BEND, y);
    };
    return { width: shape.width + 4 * BEND, up, down: shape.down, draw };
  }

  /** `item`, with a way back below it through `between`. */
  loop(item, between) {
    const [, level] = this.levels([item, between], GAP);
    const inner = Math.max(item.width + 10, between.width + 24);
    const draw = (x, y) => {
      const left = x + BEND + 4;
      for (const [shape, rail] of [[item, y], [between, y + level]]) {
        const margin = (inner - shape.width) / 2;
        this.rail(`M${left} ${rail}h${margin}m${shape.width} 0h${margin}`);
        shape.draw(left + margin, rail);
      }
      this.rail(`M${x} ${y}H${left}${turn('ws')}V${y + level - BEND}${turn('se')}`);
      this.rail(`M${left + inner} ${y + level}${turn('en')}V${y + BEND}${turn('nw')}h${BEND + 4}`);
      this.rail(`M${left + inner + 1} ${y + level - 3.5}l-5 3.5l5 3.5`);
    };
    return { width: inner + 2 * BEND + 8, up: item.up, down: level + Math.max(between.down, 4), draw };
  }

  /** The way back runs from right to left, so only a separator that reads the same both ways goes on it. */
  list([item, separator], room) {
    const hasOrder = (track) => typeof track !== 'number' && (track[0] === 'sequence' || track[1].some(hasOrder));
    if (!hasOrder(separator)) return this.loop(...[item, separator].map((it) => this.layOut(it, room - 4 * BEND)));
    const rest = this.repeat(['repeat', [['sequence', [separator, item]]], 0, null], room - 5 * BEND);
    return this.wrapped([this.layOut(item, room - 5 * BEND), rest], room);
  }

  repeat([, [item], min, max], room) {
    while (min === max && item[0] === 'repeat' && item[2] === item[3]) {
      [min, max, item] = [min * item[2], max * item[2], item[1][0]];
    }
    if (typeof item === 'number' && min && max !== null && max <= 3) {
      const once = (_, at) => (at < min ? this.symbol(item) : this.optional(this.symbol(item)));
      return this.row(Array.from({ length: max }, once));
    }
    let shape = this.layOut(item, room - (min ? 0 : 4 * BEND) - (max === 1 ? 0 : 3 * BEND));
    if (max === null) shape = this.loop(shape, min > 1 ? this.caption(`${min} or more times`) : this.row([]));
    else if (max > 1) shape = this.loop(shape, this.caption(`${min === max ? '' : `${min} to `}${max} times`));
    return min ? shape : this.optional(shape);
  }

  caption(text) {
    const width = text.length * 6 + 8;
    const draw = (x, y) => this.marks.push(svg('text', { class: 'caption', x: x + width / 2, y: y + 4 }, text));
    return { width, up: 6, down: 6, draw };
  }
}

/** A quarter circle from one heading to another: `es` comes in going east, and leaves going south. */
function turn([from, to]) {
  const step = { n: [0, -1], e: [1, 0], s: [0, 1], w: [-1, 0] };
  const [[ax, ay], [bx, by]] = [step[from], step[to]];
  return `a${BEND} ${BEND} 0 0 ${ax * by > ay * bx ? 1 : 0} ${(ax + bx) * BEND} ${(ay + by) * BEND}`;
}
