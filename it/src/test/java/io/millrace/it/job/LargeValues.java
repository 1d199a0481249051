package io.millrace.it.job;

import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.count;
import static io.millrace.stream.Aggregators.fold;

import io.millrace.format.Json;
import io.millrace.format.Text;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import io.millrace.stream.Aggregator;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;

/**
 * Keeps a value that does not compress for each number in {@code in}. When a number comes again, it
 * writes {@code number visits checksum}, of the value that it had kept.
 */
public final class LargeValues implements JobDefinition {
  public static final int VALUE_BYTES = 16 << 10;

  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  record Kept(long visits, byte[] value) {}

  @Override
  public Pipeline define(Parameters parameters) {
    Aggregator<Long, byte[]> first =
        fold(() -> new byte[0], (unused, number) -> valueOf(number), (kept, unused) -> kept);
    var pipeline = Pipeline.named("large-values");
    pipeline
        .read("in", FileSource.of(Path.of("in"), Text.format()))
        .map(Long::valueOf)
        .keyBy(number -> number)
        .aggregate("values", allOf(count(), first, Kept::new))
        .updates()
        .filter(each -> each.value().visits() > 1)
        .map(each -> row(each.key(), each.value().visits(), each.value().value()))
        .writeTo("out", FileSink.of(Path.of("out"), Json.format()));
    return pipeline;
  }

  public static byte[] valueOf(long number) {
    var random = new SplittableRandom(number);
    var bytes = ByteBuffer.allocate(VALUE_BYTES);
    while (bytes.hasRemaining()) {
      bytes.putLong(random.nextLong());
    }
    return bytes.array();
  }

  public static String row(long number, long visits, byte[] value) {
    var checksum = new CRC32C();
    checksum.update(value);
    return number + " " + visits + " " + checksum.getValue();
  }
}
