//! Headless Chromium, driven over the pipe of its DevTools protocol.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync --remote-debugging-pipe";

/// Gives each page `drawn(action)`, which waits for the view that the action leads to.
const PRELUDE: &str = "
    const all = (selector) => [...document.querySelectorAll(selector)];
    const drawn = (action) => new Promise((resolve, reject) => {
      const isDone = () => document.querySelector('main[aria-busy=false]') && resolve();
      new MutationObserver(isDone).observe(document, { subtree: true, attributeFilter: ['aria-busy'] });
      setTimeout(() => reject(new Error('nothing was drawn: ' + document.body.innerText)), 60000);
      action();
    });
    const opened = drawn(() => {});";

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    _profile: TempDir,
}

impl Browser {
    pub fn start() -> Browser {
        let profile = TempDir::new().unwrap();
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        // Chromium reads commands from descriptor 3, and replies on 4.
        let mut process = Command::new("sh")
            .args(["-c", "exec chromium \"$@\" 3<&0 4>&1 </dev/null >/dev/null 2>&1", "sh"])
            .args(FLAGS.split_whitespace().chain(is_root.then_some("--no-sandbox")))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .arg("about:blank")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Browser { process, replies, session: None, _profile: profile };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}));
        browser.session = Some(attached["sessionId"].take());
        browser.call("Page.enable", json!({}));
        browser.call("Page.addScriptToEvaluateOnNewDocument", json!({"source": PRELUDE}));
        browser
    }

    pub fn open(&mut self, page: &Path) {
        self.call("Page.navigate", json!({"url": format!("file://{}", page.display())}));
        self.evaluate("opened");
    }

    /// Follows the first link that matches `selector` and has `text`.
    pub fn follow(&mut self, selector: &str, text: &str) {
        let link = format!("all({}).find((it) => it.textContent.includes({}))", json!(selector), json!(text));
        let click = "new MouseEvent('click', { bubbles: true })";
        self.evaluate(&format!("drawn(() => {link}.dispatchEvent({click}))"));
    }

    pub fn back(&mut self) {
        self.evaluate("drawn(() => history.back())");
    }

    pub fn search(&mut self, words: &str) {
        self.evaluate("all('input')[0].focus()");
        self.call("Input.insertText", json!({"text": words}));
    }

    /// The text of each element that matches `selector`.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let texts = self.evaluate(&format!("all({}).map((it) => it.textContent.trim())", json!(selector)));
        serde_json::from_value(texts).unwrap()
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let arguments = json!({"expression": expression, "awaitPromise": true, "returnByValue": true});
        let mut reply = self.call("Runtime.evaluate", arguments);
        assert!(reply["exceptionDetails"].is_null(), "{expression}: {reply}");
        reply["result"]["value"].take()
    }

    fn call(&mut self, method: &str, arguments: Value) -> Value {
        let mut command = json!({"id": 1, "method": method, "params": arguments});
        if let Some(session) = &self.session {
            command["sessionId"] = session.clone();
        }
        self.process.stdin.as_mut().unwrap().write_all(format!("{command}\0").as_bytes()).unwrap();
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            let mut reply: Value =
                serde_json::from_slice(bytes.strip_suffix(&[0]).expect("Chromium runs")).unwrap();
            assert!(reply["error"].is_null(), "{method}: {reply}");
            if reply["id"] == 1 {
                return reply["result"].take();
            }
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Waiting closes the pipe, upon which Chromium ends.
        let _ = self.process.wait();
    }
}
