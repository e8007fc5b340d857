// Unpacks the data, and shows the view that the address asks for.

const main = document.querySelector('main');

/** The data in the block `id`, or null if there is none. */
async function unpack(id) {
  const block = document.getElementById(id);
  if (!block) return null;
  const text = atob(block.textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream('deflate'))).json();
}

class Report {
  constructor({ rows, corpus }) {
    this.files = new Corpus(rows);
    this.corpus = corpus ? this.files : null;
  }

  /** The title and the content for the address. Only the last grammar that was opened is kept unpacked. */
  async view() {
    const { grammar, symbol } = route();
    if (this.corpus && !grammar) return ['Grammalog report', () => this.corpus.view()];
    const row = this.corpus ? this.files.byFile.get(grammar) : this.files.rows[0];
    if (!row) return [grammar, () => [html('h1', {}, 'This report has no such file'), html('a', { href: '#' }, 'All files')]];
    let open = this.open;
    if (open?.row !== row) {
      const details = await unpack(`grammar-${row.number}`);
      open = this.open = details && new GrammarView(row, details, this.corpus);
    }
    const leftOut = 'The report was full before this grammar, so it has only these figures. ' +
      'Run `grammalog report` on fewer files to see its rules and findings.';
    const bare = () => [fileHeading(row, this.corpus), row.format !== '' && html('p', {}, prose(leftOut))];
    return [symbol ? `${symbol} · ${row.file}` : row.file, open ? () => open.view(main.clientWidth - 34) : bare];
  }

  async show() {
    const [hash, key] = [location.hash, document.activeElement?.dataset.key];
    main.setAttribute('aria-busy', true);
    const [title, draw] = await this.view();
    if (hash !== location.hash) return;
    const [remembered, before] = [history.state?.scrollY, scrollY];
    document.title = title;
    refill(main, draw());
    const control = [...main.querySelectorAll('[data-key]')].find((it) => key && it.dataset.key === key);
    const focus = control ?? fill(main.querySelector('h1'), { tabindex: -1 }, []);
    focus.focus({ preventScroll: true });
    scrollTo(0, remembered ?? (key ? before : 0));
    if (remembered === undefined && key?.startsWith('page')) main.querySelector('.results').scrollIntoView();
    main.setAttribute('aria-busy', false);
  }
}

// A view is drawn after its address has changed, too late for the browser to put the reader back in place.
history.scrollRestoration = 'manual';
const remember = () => history.replaceState({ scrollY }, '');
addEventListener('scrollend', remember);
addEventListener('click', (event) => {
  const link = event.target.closest('a');
  if (!link) return;
  remember();
  link.focus({ preventScroll: true });
});

const fail = (error) => refill(main, html('p', {}, `The report cannot be shown in this browser: ${error}`));
unpack('index').then((index) => {
  const report = new Report(index);
  addEventListener('hashchange', () => report.show().catch(fail));
  return report.show();
}).catch(fail);
