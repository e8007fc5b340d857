// Has ANTLR check grammars, all in one process, since Java starts slowly.
//
// Each line of standard input has, between tabs: an output folder, any lexer grammars, and a parser or combined
// grammar. Each gives one line with ANTLR's errors and warnings, such as "error 119,warning 125".

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.Set;
import java.util.TreeSet;
import org.antlr.v4.Tool;
import org.antlr.v4.tool.ANTLRMessage;
import org.antlr.v4.tool.ANTLRToolListener;
import org.antlr.v4.tool.Grammar;

class CheckWithAntlr implements ANTLRToolListener {
    final Set<String> messages = new TreeSet<>();

    public static void main(String[] arguments) throws Exception {
        var input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            var check = new CheckWithAntlr();
            try {
                check.run(line.split("\t"));
            } catch (RuntimeException | StackOverflowError crash) {
                check.messages.add("error crash");
            }
            System.out.println(String.join(",", check.messages));
        }
    }

    void run(String[] job) {
        var tool = new Tool(new String[] {"-o", job[0], "-Xexact-output-dir", "-no-listener"});
        tool.addListener(this);
        for (int at = 1; at < job.length && tool.getNumErrors() == 0; at++) {
            tool.inputDirectory = new java.io.File(job[at]).getParentFile();
            var tree = tool.parseGrammar(job[at]);
            if (tool.getNumErrors() == 0) {
                Grammar grammar = tool.createGrammar(tree);
                grammar.fileName = job[at];
                // Only a lexer's code is needed, for its list of tokens.
                tool.process(grammar, at + 1 < job.length);
            }
        }
    }

    @Override
    public void error(ANTLRMessage message) {
        messages.add("error " + message.getErrorType().code);
    }

    @Override
    public void warning(ANTLRMessage message) {
        messages.add("warning " + message.getErrorType().code);
    }

    @Override
    public void info(String message) {}
}
