package io.millrace.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.UUID;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ParquetTest {
  @TempDir Path directory;

  enum Side {
    BUY,
    SELL
  }

  record Leg(String venue, @Nullable Double price) {}

  record Trade(
      long id,
      String name,
      boolean open,
      float ratio,
      Side side,
      Optional<Integer> limit,
      BigDecimal amount,
      Instant at,
      LocalDate day,
      LocalDateTime local,
      Duration took,
      UUID key,
      List<Leg> legs,
      Map<String, List<Long>> tags) {}

  record Id(long id, @Nullable String absent) {}

  record Other(long missing) {}

  record Impala(int id, boolean boolCol, String dateStringCol, Instant timestampCol) {}

  private static List<Trade> trades(int count) {
    var random = new Random(1);
    return LongStream.range(0, count)
        .mapToObj(
            id ->
                new Trade(
                    id,
                    "é" + random.nextInt(50),
                    random.nextBoolean(),
                    random.nextFloat(),
                    Side.values()[random.nextInt(2)],
                    Optional.of(random.nextInt()).filter(limit -> limit > 0),
                    BigDecimal.valueOf(random.nextInt(5_000), 3),
                    Instant.ofEpochMilli(random.nextInt() * 1001L),
                    LocalDate.ofEpochDay(random.nextInt(40_000) - 10_000),
                    LocalDateTime.ofEpochSecond(
                        random.nextInt(), 1_000 * random.nextInt(1_000_000), ZoneOffset.UTC),
                    Duration.ofNanos(random.nextLong()),
                    new UUID(random.nextLong(), id),
                    Stream.generate(
                            () -> new Leg("v", random.nextBoolean() ? null : random.nextDouble()))
                        .limit(random.nextInt(3))
                        .toList(),
                    random.nextBoolean() ? Map.of() : Map.of("a", List.of(id, 2L), "b", List.of())))
        .toList();
  }

  @Test
  void nestedRecordsAreWrittenAndReadBack() throws IOException {
    Parquet<Trade> format = Parquet.of(Trade.class);
    assertThat(ScannedFile.written(directory, format, trades(1_000)).read(format))
        .isEqualTo(trades(1_000));
    assertThat(ScannedFile.written(directory, format, trades(5)).readOneByOne(format))
        .isEqualTo(trades(5));
    assertThat(ScannedFile.written(directory, format, List.of()).read(format)).isEmpty();
  }

  @Test
  void anAvroSchemaGivesTheColumnsTheirNames() throws IOException {
    record Sale(long unitPrice) {}
    Schema schema = SchemaBuilder.record("Sale").fields().requiredLong("unit_price").endRecord();

    ScannedFile file =
        ScannedFile.written(
            directory, Parquet.encoding(Avro.of(Sale.class, schema)), List.of(new Sale(7)));

    assertThat(file.read(Parquet.rows())).containsExactly(Map.of("unit_price", 7L));
  }

  @Test
  void aLargeFileIsCutBetweenItsRowGroups() throws IOException {
    String filler = "x".repeat(1 << 20);
    List<Id> ids = LongStream.range(0, 40).mapToObj(id -> new Id(id, filler)).toList();
    ScannedFile file = ScannedFile.written(directory, Parquet.of(Id.class), ids);
    assertThat(file.cuts(Parquet.of(Id.class), 1)).containsExactly(32L);
    assertThat(file.readInParts(Parquet.of(Id.class), 1).equals(ids)).isTrue();
  }

  @Test
  void aRecordTakesOnlyItsColumnsAndNamesOneThatIsMissing() throws IOException {
    ScannedFile file = ScannedFile.written(directory, Parquet.of(Trade.class), trades(2));
    assertThat(file.read(Parquet.of(Id.class))).containsExactly(new Id(0, null), new Id(1, null));
    assertThat(file.failure(Parquet.of(Other.class))).startsWith("it has no column 'missing'");
  }

  @Test
  void conventionsSettleADateThatIsHeldAsText() throws IOException {
    record Written(String day) {}
    record Dated(LocalDate day) {}
    ScannedFile file =
        ScannedFile.written(
            directory, Parquet.of(Written.class), List.of(new Written("01/02/2024")));
    assertThat(file.read(Parquet.of(Dated.class).with(Conventions.none().dayFirst())))
        .containsExactly(new Dated(LocalDate.of(2024, 2, 1)));
    assertThat(file.read(Parquet.of(Dated.class).with(Conventions.none().monthFirst())))
        .containsExactly(new Dated(LocalDate.of(2024, 1, 2)));
  }

  @Test
  void aFileIsReadOnlyOnceItIsWholeAndDamageIsNamed() throws IOException {
    ScannedFile file = ScannedFile.written(directory, Parquet.of(Trade.class), trades(2));
    byte[] bytes = Files.readAllBytes(file.path());
    assertThat(file.readInTwoGoes(Parquet.of(Trade.class), bytes.length - 1)).isEqualTo(trades(2));
    assertThat(ScannedFile.of(directory, Arrays.copyOf(bytes, 100)).failure(Parquet.rows()))
        .contains("cut short");
    bytes[35] ^= 1;
    assertThat(ScannedFile.of(directory, bytes).failure(Parquet.rows()))
        .contains("row 1", "damaged");
  }

  @Test
  void withoutTheLibraryTheDependencyIsNamedAndOtherFormatsWork() throws Exception {
    var urls = new ArrayList<URL>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!Path.of(entry).getFileName().toString().startsWith("parquet-")) {
        urls.add(Path.of(entry).toUri().toURL());
      }
    }
    try (var loader =
        new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      assertThat(loader.loadClass(AnyFormat.class.getName()).getMethod("detected").invoke(null))
          .isNotNull();
      assertThatThrownBy(
              () -> loader.loadClass(Parquet.class.getName()).getMethod("rows").invoke(null))
          .cause()
          .hasMessageContaining("org.apache.parquet:parquet-hadoop");
    }
  }

  @Test
  void impalasUnmarkedTextsAndOldTimestampsAreRead() throws IOException {
    assertThat(
            ScannedFile.shared("parquet/alltypes_plain.snappy.parquet")
                .read(Parquet.of(Impala.class)))
        .containsExactly(
            new Impala(6, true, "04/01/09", Instant.parse("2009-04-01T00:00:00Z")),
            new Impala(7, false, "04/01/09", Instant.parse("2009-04-01T00:01:00Z")));
  }
}
