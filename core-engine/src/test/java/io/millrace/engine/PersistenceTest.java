package io.millrace.engine;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.millrace.io.internal.LocalFiles;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PersistenceTest extends EngineFixture {
  /** Returns four partitions of about 100 KB each, as objects and encoded alike. */
  private Dataset<String> texts(String step) {
    return watched(step, engine.range(0, 40, 4).map(i -> "x".repeat(10_000) + i));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "NONE")
  void aPersistedDatasetIsComputedOnceUntilItIsUnpersisted(StorageLevel level) {
    Dataset<String> texts = texts("a");
    Dataset<Integer> madeEarlier = texts.map(String::length);
    assertThat(texts.persist(level).storageLevel()).isEqualTo(level);
    List<String> first = texts.collect();
    assertThat(texts.collect()).isEqualTo(first);
    assertThat(madeEarlier.count()).isEqualTo(40);
    assertThat(calls()).containsExactly("a0", "a1", "a2", "a3");
    assertThat(files(".spill")).hasSize(level.name().startsWith("DISK") ? 4 : 0);

    assertThat(texts.unpersist().storageLevel()).isEqualTo(StorageLevel.NONE);
    assertThat(files(".spill")).isEmpty();
    assertThat(texts.collect()).isEqualTo(first);
    assertThat(calls()).hasSize(4);
  }

  @ParameterizedTest
  @EnumSource(names = {"MEMORY_ONLY", "MEMORY_ONLY_SER"})
  void thePartitionsUsedLongestAgoAreEvictedAndOnlyTheyAreRecomputed(StorageLevel level) {
    restart(options -> options.parallelism(1).cacheMemory(1_050_000));
    Dataset<String> a = texts("a").persist(level);
    Dataset<String> b = texts("b").persist(level);
    a.count();
    b.count();
    a.count();
    texts("c").persist(level).count();
    calls();
    a.count();
    assertThat(calls()).isEmpty();
    assertThat(b.count()).isEqualTo(40);
    assertThat(calls()).containsExactly("b0", "b1");
  }

  @Test
  void aDatasetThatDoesNotFitKeepsThePartitionsThatDo() {
    restart(options -> options.parallelism(1).cacheMemory(250_000));
    Dataset<String> texts = texts("a").cache();
    texts.count();
    calls();
    texts.count();
    assertThat(calls()).containsExactly("a2", "a3");
  }

  @ParameterizedTest
  @EnumSource(names = {"MEMORY_AND_DISK", "MEMORY_AND_DISK_SER", "OFF_HEAP"})
  void levelsWithDiskRecomputeNothingButALostFile(StorageLevel level) throws IOException {
    restart(options -> options.parallelism(1).cacheMemory(250_000));
    Dataset<String> texts = texts("a").persist(level);
    List<String> first = texts.collect();
    assertThat(files(".spill")).hasSize(2);
    Dataset<String> evicting = texts("b").cache();
    evicting.count();
    assertThat(files(".spill")).hasSize(4);
    calls();
    assertThat(texts.collect()).isEqualTo(first);
    assertThat(calls()).isEmpty();

    Files.write(files(".spill").get(0), new byte[200_000]);
    assertThat(texts.collect()).isEqualTo(first);
    assertThat(calls()).containsExactly("a2");
  }

  @Test
  void aLevelCannotBeChangedWithoutUnpersisting() {
    assertThatThrownBy(() -> texts("a").cache().persist(StorageLevel.DISK_ONLY))
        .hasMessageContainingAll("kept as MEMORY_ONLY", "unpersist");
  }

  @Test
  void aLostShuffleFileRecomputesOnlyItsWriterAndNothingIfItsReaderIsCached() throws IOException {
    restart(options -> options.parallelism(1).workingMemory(1));
    Dataset<String> moved = texts("a").repartition(2);
    List<String> first = moved.collect();
    calls();
    Files.delete(files("2.spill").get(0));
    assertThat(moved.cache().collect()).isEqualTo(first);
    assertThat(calls()).containsExactly("a1");

    for (Path file : files(".spill")) {
      Files.delete(file);
    }
    assertThat(moved.collect()).isEqualTo(first);
    assertThat(calls()).isEmpty();
  }

  @Test
  void anEagerCheckpointRunsNowALazyOneWithTheNextActionAndBothCutTheLineage() {
    restart(options -> options.checkpointDirectory(directory));
    Dataset<String> eager = texts("a").checkpoint();
    Dataset<String> lazy = texts("b").cache().checkpointLazily();
    assertThat(calls()).containsExactly("a0", "a1", "a2", "a3");
    assertThat(List.of(eager.isCheckpointed(), lazy.isCheckpointed())).containsExactly(true, false);

    assertThat(lazy.map(text -> text).collect()).isEqualTo(eager.collect());
    assertThat(lazy.unpersist().count()).isEqualTo(40);
    assertThat(calls()).containsExactly("b0", "b1", "b2", "b3");
    assertThat(lazy.explain()).hasLineCount(2).contains("[checkpointed]");
    engine.close();
    assertThat(files("")).isEmpty();
  }

  @Test
  void aCheckpointNeedsADirectoryAndADamagedOneIsNamed() throws IOException {
    assertThatThrownBy(() -> texts("a").checkpointLazily())
        .hasMessageContainingAll("PersistenceTest.java:", "EngineOptions.checkpointDirectory");
    restart(options -> options.checkpointDirectory(directory));
    Dataset<String> texts = texts("a").checkpoint();
    Path file = files("datasets").get(0);
    Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 5_000));
    assertThatThrownBy(texts::count).hasMessageContaining(file + " is damaged");
  }

  @Test
  void shufflesCachesAndCheckpointsAreFreedOnceUnreachable() {
    restart(options -> options.workingMemory(1).checkpointDirectory(directory));
    var held =
        new ArrayList<>(
            List.of(texts("a").checkpoint().repartition(2).persist(StorageLevel.DISK_ONLY)));
    held.get(0).count();
    System.gc();
    assertThat(files(".spill")).hasSize(6);
    assertThat(files("datasets")).hasSize(4);
    held.clear();
    await()
        .until(
            () -> {
              System.gc();
              return files(".spill").isEmpty() && files("datasets").isEmpty();
            });
  }

  @Test
  void theSpillFilesOfAKilledProcessGoWhenTheNextEngineSpills() throws IOException {
    Path abandoned = Files.createDirectories(directory.resolve("scratch/millrace-spill-1"));
    Files.createFile(abandoned.resolve("lock"));
    Files.createFile(abandoned.resolve("1.spill"));
    texts("a").persist(StorageLevel.DISK_ONLY).count();
    assertThat(abandoned).doesNotExist();
  }

  @Test
  void aCachedCheckpointDoesNotCountItsFreedLineageAgain() {
    restart(options -> options.checkpointDirectory(directory));
    var seen = engine.longAccumulator();
    Dataset<Integer> kept =
        numbers(100, 2)
            .map(
                i -> {
                  seen.add(1L);
                  return i;
                })
            .persist(StorageLevel.DISK_ONLY)
            .filter(i -> true)
            .cache()
            .checkpoint();
    await()
        .until(
            () -> {
              System.gc();
              return files(".spill").isEmpty();
            });
    assertThat(kept.count()).isEqualTo(100);
    assertThat(seen.value()).isEqualTo(100);
  }

  @Test
  void aFewLargeElementsAmongSmallOnesCountAgainstTheBudgets() {
    restart(options -> options.cacheMemory(1 << 20).maxResultBytes(1 << 20));
    Dataset<byte[]> skewed =
        watched("p", numbers(100, 1).map(i -> new byte[i % 10 == 7 ? 200_000 : 1])).cache();
    skewed.count();
    skewed.count();
    assertThat(calls()).containsExactly("p0", "p0");
    assertThatThrownBy(skewed::collect).hasMessageContaining("maxResultBytes");
  }

  @Test
  void aTaskThatReadsManyPartitionsLetsGoOfThoseThatLeftTheCache() {
    var first = new AtomicReference<WeakReference<String>>();
    Dataset<String> texts = engine.range(0, 3, 3).map(i -> i + "!").cache();
    texts
        .coalesce(1)
        .foreach(
            text -> {
              if (text.endsWith("0!")) {
                first.set(new WeakReference<>(text));
              } else if (text.endsWith("2!")) {
                texts.unpersist();
                System.gc();
                noted("held ", requireNonNull(first.get()).get() != null);
              }
            });
    assertThat(calls()).containsExactly("held false");
  }

  @Test
  void aShuffleIsRecomputedWhenItsWholeDirectoryIsLost() {
    restart(options -> options.workingMemory(1));
    Dataset<Integer> moved = numbers(10, 2).repartition(1);
    List<Integer> before = moved.collect();
    LocalFiles.deleteTree(directory.resolve("scratch"));
    assertThat(moved.collect()).hasSize(10).isEqualTo(before);
  }
}
