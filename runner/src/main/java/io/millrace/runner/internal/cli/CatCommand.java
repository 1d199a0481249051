package io.millrace.runner.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.format.AnyFormat;
import io.millrace.format.Conventions;
import io.millrace.format.Json;
import io.millrace.io.Encoder;
import io.millrace.io.Input;
import io.millrace.io.Locations;
import io.millrace.io.Range;
import io.millrace.io.RangeReader;
import io.millrace.io.Receiver;
import io.millrace.source.file.FileSource;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.InvalidPathException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Prints the records of files and topics. */
@Command(
    name = "cat",
    description = "Prints text, CSV, JSON, Avro or Parquet files, or a Kafka topic, as JSON Lines.")
final class CatCommand implements Runnable {
  private static final int FLUSH_BYTES = 64 << 10;

  @Parameters(
      paramLabel = "PATH",
      arity = "1..*",
      description =
          "A file, a directory, a quoted glob, a Hadoop URI, or kafka://HOST:PORT/TOPIC. Files may be gzip.")
  private List<String> paths = List.of();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description =
          "text, csv, json, avro or parquet. By default each file's name or content shows it.")
  private AnyFormat.@Nullable Kind kind;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description =
          "The encoding of text that has no byte-order mark, such as windows-1252. Default: UTF-8.")
  private Charset encoding = UTF_8;

  @Mixin private CatTopicArguments topics = new CatTopicArguments();

  /** System.out would hide a failure to write. */
  private final OutputStream stdout = new FileOutputStream(FileDescriptor.out);

  private final ByteWriter lines = new ByteWriter();
  private final Encoder<Object> json = Json.format().rowEncoder();

  @Override
  public void run() {
    try {
      try {
        paths.forEach(this::print);
      } finally {
        flush();
      }
    } catch (UncheckedIOException e) {
      // A reader such as head closes the pipe once it has enough.
      if (!MillraceException.reason(e).contains("Broken pipe")) {
        throw MillraceException.because("Cannot write the output", e);
      }
    }
  }

  private void print(String path) {
    if (CatTopicArguments.isTopic(path)) {
      topics.print(path, this::printLine);
      return;
    }
    AnyFormat format = kind == null ? AnyFormat.detected() : AnyFormat.of(kind);
    try {
      print(FileSource.of(Locations.of(path), format.with(Conventions.none().encodedIn(encoding))));
    } catch (InvalidPathException e) {
      throw new MillraceException(
          "'" + path + "' cannot be a file name in this locale. Run with LC_ALL=C.UTF-8.", e);
    }
  }

  private void printLine(String line) {
    lines.writeText(line + "\n");
    flushIfFull();
  }

  private void flushIfFull() {
    if (lines.size() >= FLUSH_BYTES) {
      flush();
    }
  }

  private void print(Input<?> input) {
    try (RangeReader<?> reader = input.open()) {
      for (Range range : input.ranges(1)) {
        reader.read(range, new Printer());
      }
    }
  }

  private final class Printer implements Receiver<Object> {
    @Override
    public void accept(Object record) {
      int start = lines.size();
      try {
        json.encode(record, lines);
      } catch (RuntimeException e) {
        lines.truncate(start);
        throw e;
      }
      flushIfFull();
    }

    @Override
    public void reject(String position, byte[] bytes, RuntimeException cause) {
      if (cause instanceof UncheckedIOException) {
        throw cause;
      }
      Receiver.super.reject(position, bytes, cause);
    }
  }

  private void flush() {
    try {
      stdout.write(lines.array(), 0, lines.size());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      lines.clear();
    }
  }
}
