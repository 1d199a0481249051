package io.millrace.sink.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.millrace.PassingException;
import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.connector.Marker;
import io.millrace.connector.SinkWriter;
import io.millrace.connector.WriterContext;
import io.millrace.file.internal.Disk;
import io.millrace.format.Text;
import io.millrace.io.OutputWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Writers of one directory that run at the same time, as on a cluster with a shared disk. */
class OverlappingWritersTest {
  @TempDir Path directory;

  @AutoClose("shutdownNow")
  private final ExecutorService threads = Executors.newCachedThreadPool();

  private static SinkWriter open(FileSink<String> sink, int slot, long epoch) {
    return sink.resume(new WriterContext("job", "id", "out", slot, epoch));
  }

  private static ByteReader block(FileSink<String> sink, String... lines) {
    var out = new ByteWriter();
    List.of(lines).forEach(line -> sink.encoder().encode(line, out));
    return new ByteReader(out.toByteArray());
  }

  private static long lastBatch(SinkWriter writer) {
    return writer.lastCommitted().map(Marker::batch).orElse(0L);
  }

  private List<String> lines() throws IOException {
    var lines = new ArrayList<String>();
    for (Path file : Disk.list(directory).stream().sorted().toList()) {
      if (Disk.nameOf(file).startsWith("part-")) {
        try (InputStream in = Files.newInputStream(file)) {
          byte[] bytes =
              (file.toString().endsWith(".gz") ? new GZIPInputStream(in) : in).readAllBytes();
          new String(bytes, UTF_8).lines().forEach(lines::add);
        }
      }
    }
    return lines;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void slotsThatAreReopenedInTheMidstOfCommitsWriteEachBatchOnce(boolean gzip) throws Exception {
    FileSink<String> plain = FileSink.of(directory, Text.lines()).rollingAt(12);
    FileSink<String> sink = gzip ? plain.gzip() : plain;
    List<Future<Long>> slots =
        IntStream.range(0, 3).mapToObj(slot -> threads.submit(() -> relay(sink, slot))).toList();
    var expected = new ArrayList<String>();
    for (int slot = 0; slot < slots.size(); slot++) {
      for (long batch = 1; batch <= slots.get(slot).get(); batch++) {
        expected.add(slot + ":" + batch);
      }
    }
    assertThat(lines())
        .hasSizeGreaterThanOrEqualTo(60)
        .containsExactlyInAnyOrderElementsOf(expected);
  }

  /** Opens writers that each commit until they are shut out, and returns the last batch. */
  private long relay(FileSink<String> sink, int slot) throws Exception {
    var runs = new ArrayList<Future<Throwable>>();
    for (long epoch = 1; epoch <= 20; epoch++) {
      SinkWriter writer = open(sink, slot, epoch);
      var marker = new Marker(epoch, lastBatch(writer), "a");
      var committed = new CountDownLatch(1);
      runs.add(
          threads.submit(
              () -> catchThrowable(() -> commitForEver(sink, slot, writer, marker, committed))));
      committed.await();
    }
    try (SinkWriter last = open(sink, slot, 21)) {
      long batch = lastBatch(last);
      last.finish();
      for (Future<Throwable> run : runs) {
        assertThat(run.get())
            .hasMessageContaining("has taken over")
            .isNotInstanceOf(PassingException.class);
      }
      assertThat(lastBatch(last)).isEqualTo(batch);
      return batch;
    }
  }

  private static void commitForEver(
      FileSink<String> sink, int slot, SinkWriter writer, Marker last, CountDownLatch committed) {
    try (writer) {
      for (long batch = last.batch() + 1; !Thread.interrupted(); batch++) {
        writer.commit(
            List.of(block(sink, slot + ":" + batch)), new Marker(last.epoch(), batch, "a"));
        committed.countDown();
      }
    } finally {
      committed.countDown();
    }
  }

  @Test
  void aDraftThatAnEarlierWriterStillHasOpenDoesNotBecomeTheVisibleFile() throws IOException {
    FileSink<String> sink = FileSink.of(directory, Text.lines()).rollingAt(100);
    open(sink, 0, 1).commit(List.of(block(sink, "a")), new Marker(1, 1, "a"));
    Path draft =
        Disk.list(directory.resolve(".millrace-id-out-0")).stream()
            .filter(Drafts::isDraft)
            .findAny()
            .orElseThrow();
    try (OutputStream stale = Files.newOutputStream(draft, StandardOpenOption.APPEND)) {
      open(sink, 0, 2).close();
      stale.write("late\n".getBytes(UTF_8));
    }
    assertThat(lines()).containsExactly("a");
  }

  @Test
  void aWriterThatOpensLateWithALowerEpochIsRefusedAndDisturbsNobody() throws IOException {
    FileSink<String> sink = FileSink.of(directory, Text.lines()).rollingAt(100);
    SinkWriter current = open(sink, 0, 2);
    current.commit(List.of(block(sink, "a")), new Marker(2, 1, "a"));
    assertThatThrownBy(() -> open(sink, 0, 1))
        .hasMessageContaining("A later writer has taken over");
    assertThat(lines()).isEmpty();
    current.finish();
    assertThat(lines()).containsExactly("a");
  }

  @Test
  void aSlotThatIsNoLongerUsedShowsItsRowsOnceItIsOpenedAndFinished() throws IOException {
    FileSink<String> sink = FileSink.of(directory, Text.lines()).rollingAt(100);
    open(sink, 0, 1).commit(List.of(block(sink, "a")), new Marker(1, 1, "a"));
    open(sink, 1, 1).commit(List.of(block(sink, "b")), new Marker(1, 1, "a"));
    open(sink, 0, 2);
    assertThat(lines()).containsExactly("a");
    open(sink, 1, 2).finish();
    assertThat(lines()).containsExactly("a", "b");
  }

  @Test
  void attemptsToSaveOnePartitionAtOnceLeaveItsRowsOnce() throws Exception {
    FileSink<String> sink = FileSink.of(directory, Text.lines()).rollingAt(4).gzip();
    var together = new CyclicBarrier(4);
    Callable<Void> attempt =
        () -> {
          try (OutputWriter writer = sink.create(0)) {
            writer.write(block(sink, "a", "b", "c", "d", "e"));
            together.await();
            writer.commit();
            return null;
          }
        };
    for (Future<Void> each : threads.invokeAll(Collections.nCopies(4, attempt))) {
      each.get();
    }
    assertThat(lines()).containsExactly("a", "b", "c", "d", "e");
    assertThat(Disk.list(directory)).hasSize(3);
  }
}
