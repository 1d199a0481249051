package io.millrace.runner.internal.cli;

import static io.millrace.stream.Aggregators.sum;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.millrace.format.Json;
import io.millrace.job.Job;
import io.millrace.job.JobStatus;
import io.millrace.runner.internal.http.ServerOptions;
import io.millrace.runner.internal.http.ServerOptions.Keystore;
import io.millrace.runner.internal.http.ServerOptions.Secret;
import io.millrace.runner.internal.service.JobServer;
import io.millrace.scheduler.Millrace;
import io.millrace.source.file.FileSource;
import io.millrace.stream.Pipeline;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the commands that are HTTP clients against a real job, behind TLS and tokens. */
class RunningJobCommandsTest {
  private static final String ODD_KEY = "ü/a b+c&d=%2F?#";
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  record Sale(String shop, long cents) {}

  @TempDir private static Path keys;
  @TempDir private Path directory;

  private final Map<String, String> environment = new HashMap<>();
  private Job job;
  private JobServer server;

  @BeforeAll
  static void makeCertificate() throws IOException, InterruptedException, GeneralSecurityException {
    var keytool =
        new ArrayList<>(
            List.of(Path.of(System.getProperty("java.home"), "bin", "keytool").toString()));
    keytool.addAll(
        List.of(
            "-genkeypair -alias job -keyalg EC -dname CN=job -ext san=ip:127.0.0.1 -keystore job.p12 -storepass secret"
                .split(" ", -1)));
    assertThat(new ProcessBuilder(keytool).directory(keys.toFile()).start().waitFor()).isZero();
    KeyStore store = KeyStore.getInstance(keys.resolve("job.p12").toFile(), "secret".toCharArray());
    String encoded =
        Base64.getMimeEncoder().encodeToString(store.getCertificate("job").getEncoded());
    Files.writeString(
        keys.resolve("job.pem"),
        "-----BEGIN CERTIFICATE-----\n" + encoded + "\n-----END CERTIFICATE-----\n");
  }

  @BeforeEach
  void startJob() throws IOException {
    Files.createDirectory(directory.resolve("in"));
    sell(
        "first",
        new Sale("ann", 5),
        new Sale("anton", 30),
        new Sale("bob", 20),
        new Sale(ODD_KEY, 7),
        new Sale("..", 1),
        new Sale("ann", 5));
    var pipeline = Pipeline.named("shops");
    pipeline
        .read("sales", FileSource.of(directory.resolve("in"), Json.of(Sale.class)))
        .keyBy(Sale::shop)
        .aggregate("takings", sum(Sale::cents));
    server =
        JobServer.listen(
            new ServerOptions(
                ServerOptions.loopback(0).address(),
                Optional.of(new Secret("reader")),
                Optional.of(new Secret("admin")),
                false,
                Optional.of(new Keystore(keys.resolve("job.p12"), new Secret("secret"))),
                List.of(),
                ServerOptions.IDLE_TIMEOUT));
    job = Millrace.start(pipeline, directory.resolve("checkpoint"));
    server.serve(job);
    await()
        .atMost(PATIENCE)
        .until(() -> job.status().counters().getOrDefault("read:sales", 0L) == 6);
    environment.put("MILLRACE_URL", server.url());
    environment.put("MILLRACE_TOKEN", "reader");
    environment.put("MILLRACE_CA_CERT", keys.resolve("job.pem").toString());
  }

  @AfterEach
  void stopJob() {
    job.close();
    server.close();
  }

  private void sell(String file, Sale... sales) throws IOException {
    var lines = new ArrayList<String>();
    for (Sale sale : sales) {
      lines.add(new ObjectMapper().writeValueAsString(sale));
    }
    Files.move(
        Files.write(directory.resolve(file), lines, UTF_8), directory.resolve("in").resolve(file));
  }

  private Outcome succeed(String... arguments) {
    Outcome outcome = Outcome.of(environment, arguments);
    assertThat(outcome.code()).as(outcome.err()).isZero();
    return outcome;
  }

  private String fail(String... arguments) {
    Outcome outcome = Outcome.of(environment, arguments);
    assertThat(outcome.code()).as(outcome.err()).isEqualTo(1);
    assertThat(outcome.out()).isEmpty();
    assertThat(outcome.err()).startsWith("Error: ");
    return outcome.err();
  }

  private static JsonNode json(String text) {
    try {
      return new ObjectMapper().readTree(text);
    } catch (JsonProcessingException e) {
      throw new AssertionError(text, e);
    }
  }

  private List<String> keysOf(String... arguments) {
    return succeed(arguments)
        .out()
        .lines()
        .flatMap(line -> json(line).findValuesAsText("key").stream())
        .toList();
  }

  @Test
  void queryFindsKeysWhateverTheirText() {
    assertThat(succeed("query").out()).contains("\"takings\"");
    assertThat(json(succeed("query", "takings", "ann").out()).path("value").asLong()).isEqualTo(10);
    assertThat(keysOf("query", "takings", ODD_KEY)).containsExactly(ODD_KEY);
    assertThat(keysOf("query", "takings", "..")).containsExactly("..");
    assertThat(keysOf("query", "takings", ODD_KEY, "bob", "nobody"))
        .containsExactly("bob", ODD_KEY);
    assertThat(fail("query", "takings", "nobody")).contains("no such key");
    assertThat(fail("query", "taking")).contains("takings");
  }

  @Test
  void queryNarrowsRanksPagesAndWaits() {
    assertThat(keysOf("query", "takings", "--prefix", "an")).containsExactly("ann", "anton");
    assertThat(keysOf("query", "takings", "--from", "anton", "--until", "c"))
        .containsExactly("anton", "bob");
    assertThat(keysOf("query", "takings", "--top", "2")).containsExactly("anton", "bob");
    assertThat(keysOf("query", "takings", "--bottom", "2")).containsExactly("..", ODD_KEY);
    assertThat(keysOf("query", "takings", "--limit", "2", "--all"))
        .containsExactly("..", "ann", "anton", "bob", ODD_KEY);
    String next = json(succeed("query", "takings", "--limit", "4").out()).path("next").asText();
    assertThat(keysOf("query", "takings", "--cursor", next)).containsExactly(ODD_KEY);
    assertThat(fail("query", "takings", "ann", "--min-batch", "1000000", "--wait", "10ms"))
        .contains("1000000");
  }

  @Test
  void valueThatTheJobRefusesIsAWrongCommandLineAndNamedByItsOption() {
    Map.of(
            "--top=0",
            "--top: '0' is not a whole number from 1 to 1000.",
            "--bottom=1001",
            "--bottom: '1001' is not a whole number from 1 to 1000.",
            "--limit=0",
            "--limit: '0' is not a whole number from 1 to 10000.",
            "--time-from=noon",
            "--time-from: 'noon' is not a time",
            "--min-position=7",
            "--min-position: '7' is not a source and a position")
        .forEach(
            (option, message) -> {
              Outcome outcome = Outcome.of(environment, "query", "takings", option);
              assertThat(outcome.err()).startsWith("Invalid value for " + message);
              assertThat(outcome.code()).isEqualTo(2);
            });
  }

  @Test
  void followPrintsItsFirstBatchAndThenChangesUntilTheJobEnds() throws IOException {
    var out = new StringWriter();
    var following =
        CompletableFuture.supplyAsync(
            () ->
                Main.execute(
                    List.of("query", "takings", "--follow"),
                    environment,
                    new PrintWriter(out),
                    new PrintWriter(new StringWriter())),
            task -> new Thread(task).start());

    await().atMost(PATIENCE).until(() -> out.toString().contains("\n"));
    assertThat(out.toString().strip()).isEqualTo("{\"batch\":" + job.status().batch() + "}");
    sell("more", new Sale("carl", 1));
    await().atMost(PATIENCE).until(() -> out.toString().contains("\"carl\""));
    job.close();

    assertThat(following).succeedsWithin(PATIENCE).isEqualTo(1);
    assertThat(out.toString()).doesNotContain("\"ann\"");
  }

  @Test
  void statusIsShownInWordsOrAsJson() {
    assertThat(succeed("status").out()).startsWith("Job 'shops': running").contains("read:sales 6");
    assertThat(json(succeed("status", "--json").out()).at("/counters/read:sales").asLong())
        .isEqualTo(6);
  }

  @Test
  void onlyTheAdminTokenSavesAndStops() {
    String saved = directory.resolve("saved state").toString();

    assertThat(fail("savepoint", saved)).contains("admin token");
    assertThat(fail("stop")).contains("admin token");
    assertThat(succeed("savepoint", saved, "--token", "admin").err())
        .contains("Saved the state after batch");
    assertThat(fail("savepoint", saved, "--token", "admin")).contains(saved);
    assertThat(job.status().phase()).isEqualTo(JobStatus.Phase.RUNNING);
    assertThat(succeed("stop", "--token", "admin").err())
        .contains("Job 'shops' stopped after batch");

    assertThat(job.status().phase()).isEqualTo(JobStatus.Phase.STOPPED);
    assertThat(Path.of(saved)).isNotEmptyDirectory();
  }

  @Test
  void failureToReachTheJobSaysWhatToChange() {
    assertThat(fail("status", "--token", "two words"))
        .contains("has a space")
        .doesNotContain("two words");
    assertThat(fail("status", "--ca-cert", keys.resolve("job.p12").toString())).contains("PEM");
    assertThat(fail("status", "--url", server.url().replace("https", "http"))).contains("https://");
    environment.remove("MILLRACE_TOKEN");
    assertThat(fail("status")).contains("MILLRACE_TOKEN");
    environment.remove("MILLRACE_CA_CERT");
    assertThat(fail("status")).contains("--ca-cert");
    server.close();
    assertThat(fail("status")).contains("nothing answers");
  }
}
