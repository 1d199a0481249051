package io.millrace.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.millrace.BadRecordException;
import io.millrace.MillraceException;
import io.millrace.PassingException;
import io.millrace.contract.InputContract;
import io.millrace.io.Input;
import io.millrace.io.RangeReader;
import io.millrace.it.fixture.Postgres;
import io.millrace.jdbc.Database;
import io.millrace.source.jdbc.JdbcQuery;
import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Handler;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JdbcQueryTest extends InputContract<JdbcQueryTest.Product> {
  record Product(int productId, String name) {}

  private final Postgres postgres = Postgres.shared();
  private final String table = Postgres.newName();

  @BeforeEach
  void createTable() {
    postgres.sql("CREATE TABLE " + table + " (name text, extra int, product_id int)");
  }

  @Override
  protected JdbcQuery<Product> input() {
    return query("SELECT * FROM " + table + " ORDER BY product_id");
  }

  @Override
  protected Product record(int number) {
    return new Product(number, "product " + number);
  }

  @Override
  protected void append(List<Product> records) {
    postgres.sql(
        "INSERT INTO "
            + table
            + " VALUES "
            + records.stream()
                .map(each -> "('" + each.name() + "', 0, " + each.productId() + ")")
                .collect(joining(", ")));
  }

  @Test
  void rangesDifferEachTimeSoThatARefreshReadsAgain() {
    Input<Product> input = input();

    assertThat(input.ranges(1)).isNotEqualTo(input.ranges(1));
  }

  @Test
  void parametersAreBound() {
    assertThat(rowsOf(query("SELECT ? AS product_id, ? AS name").withParameters(7, "' OR ''='")))
        .containsExactly(new Product(7, "' OR ''='"));
  }

  @Test
  void rowsArriveWhileTheQueryStillRuns() {
    var seen = new ArrayList<Product>();
    Input<Product> failingLate =
        query("SELECT 1 / (5000 - n) AS product_id, '' AS name FROM generate_series(1, 5000) n");

    assertThatThrownBy(() -> failingLate.open().read(failingLate.ranges(1).get(0), seen::add))
        .hasMessageContaining("division by zero");
    assertThat(seen).hasSize(4_000);
  }

  @ParameterizedTest
  @CsvSource({
    "NULL, productId is NULL",
    "1.5, productId is '1.5'",
    "3000000000, productId is '3000000000'",
    "chr(120), productId is 'x'"
  })
  void valueThatDoesNotFitIsABadRecordAndNeverRounded(String value, String message) {
    assertThatThrownBy(() -> rowsOf(query("SELECT " + value + " AS product_id, 'a' AS name")))
        .isInstanceOf(BadRecordException.class)
        .hasMessageContainingAll("row 1", message);
  }

  @Test
  void columnThatIsMissingOrAmbiguousIsNamed() {
    assertThatThrownBy(() -> rowsOf(query("SELECT 1 AS id, 'a' AS name")))
        .hasMessageContaining("no column for 'productId'. It has: id, name.");
    assertThatThrownBy(() -> rowsOf(query("SELECT 1 AS product_id, 'a' AS name, 'b' AS name")))
        .hasMessageContaining("more than one column for 'name'");
  }

  @Test
  void queryCannotChangeData() {
    assertThatThrownBy(() -> rowsOf(query("DELETE FROM " + table + " RETURNING *")))
        .isExactlyInstanceOf(MillraceException.class)
        .hasMessageContaining("read-only");
  }

  @Test
  void databaseThatStaysSilentIsAnOutage() {
    Database impatient = postgres.database().withTimeout(Duration.ofSeconds(1));

    assertThatThrownBy(() -> rowsOf(JdbcQuery.of(impatient, "SELECT pg_sleep(30)", Product.class)))
        .isInstanceOf(PassingException.class);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "jdbc:postgresql://HOST/absent?user=postgres&password=hunter2",
        "jdbc:postgresql://HOST/too/many?password=hunter%32&user=postgres",
        "jdbc:postgresql://postgres:hunter2@HOST/absent",
        "jdbc:unknown://HOST;user=me;password=hunter2",
        "jdbc:unknown:thin:me/hunter2@HOST",
        "postgres://postgres:hunter2@HOST/postgres"
      })
  void passwordInAUrlAppearsInNoMessageOrLog(String pattern) {
    String url =
        pattern.replace(
            "HOST", URI.create(postgres.url().substring("jdbc:".length())).getAuthority());
    var logged = new ByteArrayOutputStream();
    Handler handler = new StreamHandler(logged, new SimpleFormatter());
    Logger driverLog = Logger.getLogger("org.postgresql");
    driverLog.addHandler(handler);

    Throwable failure =
        catchThrowable(() -> rowsOf(JdbcQuery.of(Database.at(url), "SELECT 1", Product.class)));

    driverLog.removeHandler(handler);
    handler.flush();
    var trace = new StringWriter();
    failure.printStackTrace(new PrintWriter(trace));
    assertThat(failure).isExactlyInstanceOf(MillraceException.class);
    assertThat(trace + logged.toString(UTF_8)).doesNotContain("hunter");
  }

  @Test
  void passwordThatTheServerQuotesIsBlankedOut() {
    Database database = postgres.database().withLogin("postgres", "hunter2");

    assertThat(database).hasToString(postgres.url());
    assertThatThrownBy(() -> rowsOf(JdbcQuery.of(database, "SELECT * FROM hunter2", Product.class)))
        .hasMessageContaining("\"***\" does not exist");
  }

  private JdbcQuery<Product> query(String sql) {
    return JdbcQuery.of(postgres.database(), sql, Product.class);
  }

  static <T> List<T> rowsOf(Input<T> input) {
    var rows = new ArrayList<T>();
    try (RangeReader<T> reader = input.open()) {
      input.ranges(1).forEach(range -> reader.read(range, rows::add));
    }
    return rows;
  }
}
