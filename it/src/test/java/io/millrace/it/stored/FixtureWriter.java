package io.millrace.it.stored;

import static io.millrace.it.stored.Script.JOURNALLED_ROUNDS;
import static io.millrace.it.stored.Script.LOGGED_PRICES;
import static io.millrace.it.stored.Script.LOGGED_ROUNDS;
import static io.millrace.it.stored.Script.SAVED_ROUNDS;

import io.millrace.io.internal.LocalFiles;
import io.millrace.it.fixture.Directories;
import io.millrace.it.fixture.Waiting;
import io.millrace.it.stored.SparseZip.Content;
import io.millrace.job.Job;
import io.millrace.job.JobOptions;
import io.millrace.scheduler.Millrace;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Writes a fixture set: what a crash would leave after a batch was logged and before the sinks had
 * it, with a savepoint from earlier and input that the job has not read.
 */
public final class FixtureWriter {
  static final String DIRECTORY_PREFIX = "millrace-fixtures";

  private final Site site;
  private final Map<String, Content> files = new TreeMap<>();
  private final AtomicInteger priceVersion = new AtomicInteger(LOGGED_PRICES.get(0));

  private FixtureWriter(Site site) {
    this.site = site;
  }

  /** Takes the zip to write. */
  public static void main(String[] arguments) throws IOException {
    write(Path.of(arguments[0]));
  }

  static void write(Path zip) throws IOException {
    Path directory = Directories.temporary(DIRECTORY_PREFIX);
    try {
      var writer = new FixtureWriter(new Site(directory));
      writer.run();
      SparseZip.write(writer.files, zip);
    } finally {
      LocalFiles.deleteTree(directory);
    }
  }

  private void run() throws IOException {
    var options =
        JobOptions.checkpointIn(site.checkpoint())
            .parallelism(2)
            .writersPerSink(2)
            .checkpointInterval(Duration.ofDays(1));
    Files.createFile(site.customers());
    // One publisher keeps the logged rounds in one segment, which the job then cannot trim.
    try (var publisher = site.journal().publisher()) {
      try (Job job = Millrace.start(StoredJob.beforeUpgrade(site, priceVersion::get), options)) {
        site.feed(job, publisher, 0);
      }
      try (Job job = Millrace.start(StoredJob.define(site, priceVersion::get), options)) {
        for (int round = 1; round < LOGGED_ROUNDS; round++) {
          if (round == SAVED_ROUNDS) {
            job.savepoint(site.savepoint());
          } else if (round == LOGGED_ROUNDS - 1) {
            keep(site.outputs());
          }
          usePrices(LOGGED_PRICES.get(round));
          site.feed(job, publisher, round);
        }
        Path copy = site.root().resolve("copy");
        Directories.copyCheckpoint(site.checkpoint(), copy.resolve("checkpoint"));
        keep(copy, copy);
      }
    }
    try (var publisher = site.journal().publisher()) {
      publisher.publishAll(Script.events(LOGGED_ROUNDS, JOURNALLED_ROUNDS)).join();
    }
    keep(site.savepoint());
    keep(site.customers());
    keep(site.journalDirectory());
  }

  /** A version is stored just before the first batch that uses it. */
  private void usePrices(int version) {
    priceVersion.set(version);
    Waiting.await("version " + version + " of the prices")
        .until(
            () ->
                Directories.files(site.checkpoint().resolve("tables")).stream()
                        .filter(file -> file.toString().endsWith(".table"))
                        .count()
                    == version);
  }

  private void keep(Path path) throws IOException {
    keep(path, site.root());
  }

  private void keep(Path path, Path root) throws IOException {
    for (Path file : Directories.files(path)) {
      files.put(
          root.relativize(file).toString().replace(File.separatorChar, '/'), Content.of(file));
    }
  }
}
