import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.jena.atlas.json.JSON;
import org.apache.jena.atlas.json.JsonArray;
import org.apache.jena.atlas.json.JsonObject;
import org.apache.jena.atlas.json.JsonString;
import org.apache.jena.atlas.json.JsonValue;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.Node;
import org.apache.jena.query.ARQ;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.query.Syntax;
import org.apache.jena.query.TxnType;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.out.NodeFmtLib;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.core.DynamicDatasets;
import org.apache.jena.sparql.exec.QueryExec;
import org.apache.jena.sparql.exec.RowSet;

/** Jena's ARQ on its in-memory graphs, behind optbench's engine protocol. */
public final class JenaWorker {
    private static final Writer OUTPUT =
            new BufferedWriter(new OutputStreamWriter(System.out, StandardCharsets.UTF_8), 1 << 16);

    public static void main(String[] arguments) throws IOException {
        ARQ.init();
        ARQ.getContext().set(ARQ.httpServiceAllowed, false);
        // The graphs of create() would match literals by value, where SPARQL matches them by term.
        DatasetGraph data = DatasetGraphFactory.createTxnMem();
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = input.readLine()) != null; OUTPUT.flush()) {
            JsonObject request = JSON.parse(line);
            try {
                if (request.getString("request").equals("load")) {
                    var parser = RDFParser.source(request.getString("data")).lang(Lang.NQUADS).checking(false);
                    data.executeWrite(() -> parser.parse(data));
                    OUTPUT.write("{\"ready\": true}\n");
                } else {
                    data.begin(TxnType.READ);
                    try {
                        answer(request, data);
                    } finally {
                        data.end();
                    }
                    OUTPUT.write("{\"done\": true}\n");
                }
            } catch (RuntimeException | StackOverflowError error) {
                send("error", new JsonString(error.toString()));
            }
        }
    }

    private static void answer(JsonObject request, DatasetGraph data) throws IOException {
        String base = request.get("base_iri").isNull() ? null : request.getString("base_iri");
        Query query = QueryFactory.create(request.getString("text"), base, Syntax.syntaxSPARQL_11);
        if (query.hasDatasetDescription()) {
            data = DynamicDatasets.dynamicDataset(query.getDatasetDescription(), data, false);
            query.getGraphURIs().clear();
            query.getNamedGraphURIs().clear();
        }
        try (QueryExec execution = QueryExec.dataset(data).query(query).build()) {
            if (query.isSelectType()) {
                RowSet rows = execution.select();
                var variables = rows.getResultVars();
                columns(variables.stream().map(variable -> variable.getVarName()).toList());
                while (rows.hasNext()) {
                    var binding = rows.next();
                    row(variables.stream().map(binding::get).toArray(Node[]::new));
                }
            } else if (query.isAskType()) {
                columns(List.of());
                if (execution.ask()) row();
            } else {
                Graph graph = query.isConstructType() ? execution.construct() : execution.describe();
                columns(List.of("subject", "predicate", "object"));
                for (var triple : graph.find().toList()) {
                    row(triple.getSubject(), triple.getPredicate(), triple.getObject());
                }
            }
        }
    }

    private static void columns(List<String> names) throws IOException {
        JsonArray array = new JsonArray();
        names.forEach(array::add);
        send("columns", array);
    }

    private static void row(Node... cells) throws IOException {
        for (int index = 0; index < cells.length; index++) {
            if (index > 0) OUTPUT.write('\t');
            if (cells[index] != null) OUTPUT.write(NodeFmtLib.strNT(cells[index]));
        }
        OUTPUT.write('\n');
    }

    private static void send(String key, JsonValue value) throws IOException {
        JsonObject message = new JsonObject();
        message.put(key, value);
        OUTPUT.write(JSON.toStringFlat(message).replace('\n', ' ') + "\n");
    }
}
