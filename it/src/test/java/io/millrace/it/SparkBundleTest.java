package io.millrace.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.it.fixture.Directories;
import io.millrace.it.fixture.Launch;
import io.millrace.it.fixture.Launcher;
import io.millrace.it.job.BundledLibraries;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Sets the bundle beside the jars of a Spark distribution, which come first on the class path. */
class SparkBundleTest {
  private static final Path SPARK_HOME = Directories.HOME.resolve("spark-home/target");

  @AutoClose private final Launcher millrace = new Launcher();

  @Test
  void librariesThatSparkAlsoHasWorkAndSigtermStillTakesACheckpoint() throws IOException {
    millrace.deliver(
        "visits/first.jsonl",
        List.of(
            "{\"page\":\"p\",\"who\":\"a\",\"seconds\":1}",
            "{\"page\":\"p\",\"who\":\"b\",\"seconds\":3}"));
    Launch job =
        millrace
            .through("env", "SPARK_HOME=" + SPARK_HOME, "SPARK_LOCAL_IP=127.0.0.1")
            .start(
                "run",
                Launcher.testJob(BundledLibraries.class),
                List.of("--spark", "local[1]", "--conf", "spark.ui.enabled=false", "--http", "0"),
                List.of("--checkpoint", "state", "--checkpoint-interval", "1h"),
                List.of("-p", "input=visits", "-p", "output=rows"));
    String url = job.awaitLog("(http://\\S+)/v1/status");
    job.awaitRunning();

    assertThat(
            millrace
                .succeed("query", "pages", "p", "--url", url, "--min-batch", 1, "--wait", "1m")
                .stdout())
        .contains("\"value\":{\"users\":2,\"longest\":3.0}");
    job.terminate().exitsWith(0);

    assertThat(job.stderr()).doesNotContain("DAGScheduler", "\tat ");
    assertThat(millrace.succeed("inspect", "state").stdout())
        .contains("(0 logged batches follow it)", "read:visits = 2");
    assertThat(millrace.succeed("cat", "rows").stdout())
        .isEqualTo("{\"page\":\"p\",\"users\":2,\"longest\":3.0}\n");
    requireThatSparkHidesNoClassOfTheBundle();
  }

  /** The launcher has built the bundle by now, if Maven had not. */
  private static void requireThatSparkHidesNoClassOfTheBundle() throws IOException {
    List<String> bundled = classesIn(Directories.HOME.resolve("runner/target"), "*-spark.jar");
    var sparks = new HashSet<>(classesIn(SPARK_HOME.resolve("jars"), "*.jar"));

    assertThat(bundled).contains("org/apache/kafka/clients/producer/KafkaProducer.class");
    assertThat(sparks).contains("org/rocksdb/RocksDB.class");
    assertThat(bundled.stream().filter(sparks::contains)).isEmpty();
    assertThat(
            bundled.stream()
                .filter(name -> name.matches("(kafka|scala|org/apache/(spark|hadoop))/.*")))
        .isEmpty();
  }

  private static List<String> classesIn(Path directory, String glob) throws IOException {
    var classes = new ArrayList<String>();
    try (DirectoryStream<Path> jars = Files.newDirectoryStream(directory, glob)) {
      for (Path jar : jars) {
        try (var zip = new ZipFile(jar.toFile())) {
          zip.stream()
              .map(ZipEntry::getName)
              .filter(name -> name.endsWith(".class"))
              .forEach(classes::add);
        }
      }
    }
    return classes;
  }
}
