package io.millrace.it.stored;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import io.millrace.format.Json;
import io.millrace.it.fixture.Directories;
import io.millrace.it.fixture.Jobs;
import io.millrace.it.stored.Script.Customer;
import io.millrace.it.stored.Script.Event;
import io.millrace.job.Job;
import io.millrace.source.ingest.IngestSource;
import io.millrace.source.ingest.Publisher;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.GZIPInputStream;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;

/** A directory that is laid out as a fixture set: the job's input, stored files and output. */
record Site(Path root) {
  Path checkpoint() {
    return root.resolve("checkpoint");
  }

  Path savepoint() {
    return root.resolve("savepoint");
  }

  Path journalDirectory() {
    return root.resolve("journal");
  }

  IngestSource<Event> journal() {
    return IngestSource.of(journalDirectory(), Json.of(Event.class));
  }

  Path customers() {
    return root.resolve("customers.jsonl");
  }

  Path outputs() {
    return root.resolve("out");
  }

  Path output(String sink) {
    return outputs().resolve(sink);
  }

  /** Gives a running job a round of the script, and waits until that is committed. */
  void feed(Job job, Publisher<Event> publisher, int round) throws IOException {
    var rows = new StringBuilder();
    for (Customer row : Script.customers(round, round + 1)) {
      rows.append("{\"user\":\"%s\",\"country\":\"%s\"}\n".formatted(row.user(), row.country()));
    }
    Files.writeString(customers(), rows, CREATE, APPEND);
    Jobs.awaitCounter(job, "read:customers", Script.customers(0, round + 1).size());
    publisher.publishAll(Script.events(round, round + 1)).join();
    awaitRounds(job, round + 1);
  }

  static void awaitRounds(Job job, int rounds) {
    Jobs.awaitCounter(job, "read:events", Script.events(0, rounds).size());
  }

  /** Returns each sink's visible lines, sorted. */
  Map<String, List<String>> written() throws IOException {
    var written = new TreeMap<String, List<String>>();
    for (Path file : Directories.files(outputs())) {
      if (file.getFileName().toString().startsWith("part-")) {
        written
            .computeIfAbsent(file.getParent().getFileName().toString(), sink -> new ArrayList<>())
            .addAll(linesOf(file));
      }
    }
    written.values().forEach(lines -> lines.sort(null));
    return written;
  }

  private static List<String> linesOf(Path part) throws IOException {
    try (InputStream file = Files.newInputStream(part);
        InputStream in = part.toString().endsWith(".gz") ? new GZIPInputStream(file) : file) {
      if (!part.toString().endsWith(".avro")) {
        return new String(in.readAllBytes(), UTF_8).lines().toList();
      }
      var lines = new ArrayList<String>();
      new DataFileStream<>(in, new GenericDatumReader<GenericRecord>())
          .forEach(row -> lines.add(row.get("text").toString()));
      return lines;
    }
  }
}
