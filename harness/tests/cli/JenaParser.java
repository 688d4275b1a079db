import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import org.apache.jena.atlas.json.JSON;
import org.apache.jena.atlas.json.JsonObject;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.query.Syntax;

/** For each line with a `query`, writes a line with that `query` as Jena has read it, or with an `error`. */
public final class JenaParser {
    public static void main(String[] arguments) throws IOException {
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        var output = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        for (String line; (line = input.readLine()) != null; ) {
            JsonObject reply = new JsonObject();
            try {
                String text = JSON.parse(line).getString("query");
                Query query = QueryFactory.create(text, "http://base/", Syntax.syntaxSPARQL_11);
                query.getPrefixMapping().clearNsPrefixMap();
                reply.put("query", query.serialize());
            } catch (RuntimeException error) {
                reply.put("error", error.toString());
            }
            output.println(JSON.toStringFlat(reply).replace('\n', ' '));
        }
    }
}
