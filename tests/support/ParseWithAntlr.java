// Runs ANTLR on grammars and parses texts with them, all in one process, since Java starts slowly.
//
// Each line of standard input has, between tabs: an output folder, a parser or combined grammar, its lexer grammar
// or nothing, a start rule, and any number of text files. Each gives one line with the tree of each text or
// "rejected", between tabs; or "refused: " and ANTLR's first error.

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.List;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.BaseErrorListener;
import org.antlr.v4.runtime.CharStreams;
import org.antlr.v4.runtime.CommonTokenStream;
import org.antlr.v4.runtime.RecognitionException;
import org.antlr.v4.runtime.Recognizer;
import org.antlr.v4.runtime.Token;
import org.antlr.v4.tool.ANTLRMessage;
import org.antlr.v4.tool.ANTLRToolListener;
import org.antlr.v4.tool.Grammar;

class ParseWithAntlr extends BaseErrorListener implements ANTLRToolListener {
    final List<String> errors = new ArrayList<>();

    public static void main(String[] arguments) throws Exception {
        var input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            System.out.println(new ParseWithAntlr().run(line.split("\t", -1)));
        }
    }

    String run(String[] job) throws Exception {
        var tool = new Tool(new String[] {"-o", job[0], "-Xexact-output-dir", "-no-listener"});
        tool.addListener(this);
        Grammar lexer = job[2].isEmpty() ? null : load(tool, job[2]);
        Grammar parser = errors.isEmpty() ? load(tool, job[1]) : null;
        if (!errors.isEmpty()) {
            return "refused: " + errors.get(0);
        }
        var trees = new ArrayList<String>();
        for (int at = 4; at < job.length; at++) {
            trees.add(parse(lexer == null ? parser : lexer, parser, job[3], job[at]));
        }
        return String.join("\t", trees);
    }

    Grammar load(Tool tool, String path) {
        var tree = tool.parseGrammar(path);
        if (!errors.isEmpty()) {
            return null;
        }
        Grammar grammar = tool.createGrammar(tree);
        grammar.fileName = path;
        tool.process(grammar, true);
        return grammar;
    }

    String parse(Grammar lexerGrammar, Grammar grammar, String start, String path) throws Exception {
        errors.clear();
        var lexer = lexerGrammar.createLexerInterpreter(CharStreams.fromFileName(path));
        var tokens = new CommonTokenStream(lexer);
        var parser = grammar.createParserInterpreter(tokens);
        for (Recognizer<?, ?> recognizer : List.of(lexer, parser)) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(this);
        }
        try {
            var tree = parser.parse(grammar.getRule(start).index);
            return errors.isEmpty() && tokens.LA(1) == Token.EOF ? tree.toStringTree(parser) : "rejected";
        } catch (RuntimeException error) {
            return "rejected";
        }
    }

    @Override
    public void syntaxError(
            Recognizer<?, ?> recognizer, Object symbol, int line, int column, String message, RecognitionException cause) {
        errors.add(message);
    }

    @Override
    public void error(ANTLRMessage message) {
        errors.add(message.toString().replace('\n', ' '));
    }

    @Override
    public void warning(ANTLRMessage message) {}

    @Override
    public void info(String message) {}
}
