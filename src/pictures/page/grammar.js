// The views of one grammar: its rules, its findings, its terminals, and each symbol.

/** What a rule is called when a relation holds of it (or does not), and how grave that is. */
const TRAITS = [
  ['start', true, 'start', 'accent'],
  ['undefined', true, 'undefined', 'error'],
  ['productive', false, 'unproductive', 'error'],
  ['reachable', false, 'unreachable', 'warning'],
  ['useless', true, 'useless', 'warning'],
  ['cyclic', true, 'derives itself', 'warning'],
  ['nullable', true, 'nullable', ''],
  ['left_recursive', true, 'left-recursive', ''],
];

/** What `shortest` has for a length that it cannot count. */
const UNCOUNTED = 2147483647;

/** The top of each view of a file. */
function fileHeading(row, corpus) {
  const peers = corpus && !row.empty ? corpus.groupOf(row).filter((it) => it !== row) : [];
  return [
    corpus && html('nav', { class: 'crumbs' }, html('a', { href: '#' }, '← All files')),
    html('h1', {}, row.file, ' ', row.format && badge(row.format)),
    row.format !== '' && tiles([
      [row.rules, 'rule'],
      [row.productions, 'production'],
      [row.terminals, 'terminal'],
      ...(row.failure ? [] : SEVERITIES.map((severity) => [row[severity], severity, severity])),
    ]),
    row.failure ? message(row.failure) : row.omissions.map((it) => message(it)),
    peers.length > 0 && html('p', { class: 'peers' }, 'Has the same trees as ', unfolding(peers, 5, fileLink)),
  ];
}

class GrammarView {
  constructor(row, details, corpus) {
    Object.assign(this, details, { row, corpus, users: new Map(), findingsOf: new Map() });
    this.ruleOf = new Map(this.rules.map((rule, at) => [rule.symbol, Object.assign(rule, { at })]));
    this.symbolOf = new Map([...this.terminals, ...this.ruleOf.keys()].map((it) => [this.names[it], it]));
    this.builtin = Object.fromEntries(this.relations.filter((it) => it.doc === null).map((it) => [it.name, it]));
    this.findings.forEach((finding) => file(this.findingsOf, finding.symbol, finding));
    for (const rule of this.rules) {
      rule.uses = new Set();
      const walk = (track) => (typeof track === 'number' ? rule.uses.add(track) : track[1].forEach(walk));
      walk(rule.track);
      rule.uses.forEach((used) => file(this.users, used, rule.symbol));
    }
  }

  address(parts) {
    return address({ grammar: this.corpus && this.row.file, ...parts });
  }

  describe(symbol) {
    const [name, rule] = [this.names[symbol], this.ruleOf.get(symbol)];
    const kind = rule ? (this.holds('undefined', rule) ? 'rule undefined' : 'rule') : 'terminal';
    return { name, kind, href: this.address({ symbol: name }) };
  }

  /** A link to a symbol, or else the plain text that has this number. */
  chip(number) {
    const { name, kind, href } = this.describe(number);
    return this.symbolOf.get(name) === number ? html('a', { class: `chip ${kind}`, href }, name) : html('code', {}, name);
  }

  chips(numbers, few = 40) {
    return numbers.length ? unfolding(numbers, few, (it) => this.chip(it)) : html('span', { class: 'off' }, 'none');
  }

  /** A finding, in which the names of symbols are links. */
  finding(finding) {
    const link = (name) => html('a', { href: this.address({ symbol: name }) }, name);
    return message(finding, (name) => html('code', {}, this.symbolOf.has(name) ? link(name) : name));
  }

  /** Whether a built-in relation has a tuple for `rule`; undefined if it was not computed. */
  holds(name, rule) {
    const { sets, missing } = this.builtin[name];
    return missing ? undefined : this.sets[sets[rule.at]][0] > 0;
  }

  /** What a relation pairs `rule` with: the listed members, and how many there are in all. */
  members(relation, rule) {
    const [size, ...gaps] = this.sets[relation.sets[rule.at]];
    let last = 0;
    return { size, listed: gaps.map((gap) => (last += gap)) };
  }

  view(room) {
    const { symbol, tab = '' } = route();
    const findings = sum(SEVERITIES.map((severity) => this.row[severity]));
    const tabs = new Map([
      ['', ['Rules', this.row.rules, () => this.ruleList(room)]],
      ['findings', ['Findings', findings, () => this.findingList(findings)]],
      ['terminals', ['Terminals', this.terminals.length, () => this.terminalList()]],
    ]);
    const link = ([name, [title, count]]) => {
      const current = !symbol && name === tab && 'page';
      const attributes = { href: this.address({ tab: name }), 'data-key': `tab ${name}`, 'aria-current': current };
      return html('a', attributes, title, ' ', badge(figure(count)));
    };
    const top = [fileHeading(this.row, this.corpus), this.classes(), html('nav', { class: 'tabs' }, [...tabs].map(link))];
    if (symbol) return [top, this.symbolPage(symbol, room)];
    const [title, , list] = tabs.get(tab) ?? tabs.get('');
    const results = html('div', { class: 'results' }, list());
    return [top, searchField(`Search ${title.toLowerCase()}`, () => refill(results, list())), results];
  }

  ruleList(room) {
    const text = (rule) => `${this.names[rule.symbol]} ${this.traits(rule).map(([, , name]) => name)}`;
    const card = (rule) => {
      const { name, href } = this.describe(rule.symbol);
      const findings = this.findingsOf.get(name) ?? [];
      const count = findings.length > 0 &&
        html('a', { href, class: `badge ${findings[0].severity}` }, counted(findings.length, 'finding'));
      return this.ruleCard(rule, [html('a', { href }, name), count], room);
    };
    return paged(found(this.rules, text), 40, (rules) => rules.map(card));
  }

  findingList(total) {
    const text = (it) => `${it.severity} ${it.code} ${it.symbol} ${it.text}`;
    const listed = this.findings.length;
    return [
      total > listed && aside(prose(`The ${figure(listed)} gravest are listed. \`grammalog check\` prints them all.`)),
      total
        ? paged(found(this.findings, text), 50, (shown) => shown.map((it) => this.finding(it)))
        : aside(this.row.failure ? 'The findings could not be computed.' : 'There are no findings.'),
      this.notes.length > 0 && [html('h2', {}, 'Notes on reading the file'), unfolding(this.notes, 20, (it) => message(it))],
    ];
  }

  terminalList() {
    const entry = (it) => [html('dt', {}, this.chip(it)), html('dd', {}, this.chips(this.users.get(it) ?? [], 8))];
    const list = (shown) =>
      html('dl', { class: 'card facts' }, html('dt', {}, 'Terminal'), html('dd', { class: 'off' }, 'Used by'), shown.map(entry));
    return paged(found(this.terminals, (it) => this.names[it]), 100, list);
  }

  traits(rule) {
    return TRAITS.filter(([relation, wanted]) => this.holds(relation, rule) === wanted);
  }

  ruleCard(rule, title, room) {
    const [kind, parts] = typeof rule.track === 'number' ? [] : rule.track;
    const railroad = new Railroad(rule.track, (it) => this.describe(it), `Diagram of ${this.names[rule.symbol]}`);
    return html('section', { class: 'card' },
      html('header', {},
        html('h2', { class: 'name' }, title),
        this.traits(rule).map(([, , name, gravity]) => badge(name, gravity)),
        rule.line && aside(rule.file ? `${rule.file}:${rule.line}` : `line ${rule.line}`)),
      kind === 'choice' && !parts.length ? aside('It has no production.') : railroad.draw(room));
  }

  symbolPage(name, room) {
    if (!this.symbolOf.has(name)) return html('p', {}, 'This grammar has no symbol ', html('code', {}, name), '.');
    const symbol = this.symbolOf.get(name);
    const rule = this.ruleOf.get(symbol);
    const facts = [['Used by', this.chips(this.users.get(symbol) ?? [])], ...(rule ? this.facts(rule) : [])];
    return [
      rule
        ? this.ruleCard(rule, name, room)
        : html('header', { class: 'card' }, html('h2', { class: 'name' }, name), badge('terminal')),
      unfolding(this.findingsOf.get(name) ?? [], 5, (it) => this.finding(it)),
      html('dl', { class: 'card facts' },
        facts.map(([title, value, meaning]) => [html('dt', { title: meaning }, title), html('dd', {}, value)])),
    ];
  }

  /** @returns {Node | undefined} The parsing methods that fit the productions, precedence aside. */
  classes() {
    if (!this.parsers) return undefined;
    const names = this.parsers.classes.flatMap((name) => [badge(name), ' ']);
    return html('p', { class: 'peers' }, 'By its productions alone, the grammar is ', names.length > 0 ? names : 'neither LL(1) nor LR(1).');
  }

  /** @param {{symbol: number}} rule */
  conflicts(rule) {
    const lines = this.parsers?.conflicts[rule.symbol];
    if (!lines) return html('span', { class: 'off' }, this.parsers ? 'none' : 'Not computed');
    return lines.map((line) => html('div', {}, prose(line)));
  }

  /** Each `[title, value, meaning]`. */
  facts(rule) {
    const known = (relation, draw) =>
      relation.missing
        ? html('span', { class: 'off' }, 'Not computed: ', prose(relation.missing))
        : draw(this.members(relation, rule));
    const yesOrNo = (relation) => known(relation, ({ size }) => (size ? 'yes' : 'no'));
    const set = (relation, extra) =>
      known(relation, ({ size, listed }) => [
        extra,
        (size > 0 || !extra) && this.chips(listed),
        size > listed.length &&
          aside(prose(`${figure(listed.length)} of ${figure(size)} are listed. \`grammalog query ${relation.name}\` prints them all.`)),
      ]);
    const shortest = ({ listed: [text] }) => {
      const length = Number(this.names[text]);
      return text === undefined ? 'it has none' : counted(length, 'terminal') + (length === UNCOUNTED ? ' or more' : '');
    };
    const howMany = ({ size }) => (this.holds('productive', rule) ? `${size ? '' : 'in'}finitely many` : 'none');
    const own = (it) => [it.name, it.arity === 1 ? yesOrNo(it) : set(it), it.doc];
    const { builtin } = this;
    return [
      ['Uses the rules', this.chips([...rule.uses].filter((it) => this.ruleOf.has(it)))],
      ['Nullable', yesOrNo(builtin.nullable), 'Whether it derives the empty sentence'],
      ['Sentences', known(builtin.finite, howMany)],
      ['Shortest sentence', known(builtin.shortest, shortest)],
      ['First', set(builtin.first), 'The terminals that it can start with'],
      ['Follow', set(builtin.follow, this.holds('at_end', rule) && [badge('end of input'), ' ']), 'What can come right after it'],
      ['Must contain', set(builtin.must_contain), 'The other symbols that each of its complete trees has'],
      ['Conflicts', this.conflicts(rule), 'The conflicts of an LALR(1) parser that precedence leaves'],
      ...this.relations.filter((it) => it.doc !== null).map(own),
    ];
  }
}
