package io.millrace.format;

import static io.millrace.format.AvroSamples.datum;
import static io.millrace.format.AvroSamples.decode;
import static io.millrace.format.AvroSamples.encode;
import static io.millrace.format.AvroSamples.readByAvro;
import static io.millrace.format.AvroSamples.record;
import static io.millrace.format.AvroSamples.serializedCopy;
import static io.millrace.format.AvroSamples.writtenByAvro;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.connector.Decoder;
import io.millrace.connector.Format;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageEncoder;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class AvroResolutionTest {
  record Order(String customerId, long cents, @Nullable String note) {}

  record Stamped(String id, Instant at) {}

  enum Size {
    SMALL,
    OTHER
  }

  record Shirt(Size size) {}

  sealed interface Payment {}

  record Cash(long cents) implements Payment {}

  record Card(String number, long cents) implements Payment {}

  record Pair<A>(A first, Optional<A> second) {}

  @SuppressWarnings("ArrayRecordComponent") // It is compared field by field.
  record Till(
      @Nullable Payment payment,
      Map<Integer, Duration> waits,
      Set<Size> sizes,
      int[] counts,
      Pair<BigDecimal> prices,
      LocalDateTime opened,
      LocalTime closes,
      short lane) {}

  private static final Schema FIRST = record("Order", "customer_id:'string'", "cents:'int'");
  private static final Schema SECOND =
      record(
          "Order",
          "cents:'long'",
          "tags:{'type':'array','items':'string'},'default':['new']",
          "customer:'string','aliases':['customer_id']",
          "currency:'string','default':'EUR'");

  @Test
  void fieldsAreMatchedByNameWhateverTheirOrderAndSpelling() {
    Schema writer =
        record(
            "x.Sale",
            "cents:'int'",
            "extra:{'type':'map','values':'double'}",
            "CUSTOMER_ID:['null','string']");

    assertThat(
            decode(
                Avro.of(Order.class).writtenWith(writer),
                writtenByAvro(writer, 5, Map.of("a", 1.5), "ann")))
        .isEqualTo(new Order("ann", 5, null));
  }

  @Test
  void givenSchemaSuppliesDefaultsAndAliases() throws Exception {
    record Priced(String customer, long cents, String currency, List<String> tags) {}
    Decoder<Priced> decoder =
        serializedCopy(Avro.of(Priced.class, SECOND).writtenWith(FIRST)).decoder();
    byte[] old = writtenByAvro(FIRST, "ann", 5);

    decode(decoder, old).tags().add("changed by the job");

    assertThat(decode(decoder, old)).isEqualTo(new Priced("ann", 5, "EUR", List.of("new")));
  }

  @Test
  void fieldsThatTheRecordLeavesOutAreWrittenAsTheirDefaults() {
    record Brief(String customer, long cents) {}

    assertThat(encode(Avro.of(Brief.class, SECOND), new Brief("ann", 5)))
        .isEqualTo(writtenByAvro(SECOND, 5L, List.of("new"), "ann", "EUR"));
  }

  @Test
  void missingTimeIsNotTakenFor1970() {
    assertThatThrownBy(() -> Avro.of(Stamped.class).writtenWith(record("Stamped", "id:'string'")))
        .hasMessageContainingAll("Stamped.at", "no such field");
  }

  @Test
  void unrelatedRecordIsNotReadAsAllDefaults() {
    assertThatThrownBy(() -> Avro.of(Cash.class).writtenWith(record("Click", "page:'string'")))
        .hasMessageContaining("Click shares neither its name nor a field with Cash");
  }

  @Test
  void typeThatDoesNotFitIsRefusedAtOnceWithItsField() {
    assertThatThrownBy(
            () ->
                Avro.of(Order.class)
                    .writtenWith(record("Order", "customerId:'string'", "cents:['null','double']")))
        .hasMessageContainingAll("Order.cents", "double", "Long");
    assertThatThrownBy(() -> Avro.of(Order.class, FIRST))
        .hasMessageContainingAll("Order.cents", "int");
  }

  @Test
  void nullFailsOnlyTheRecordsThatHaveIt() {
    Schema writer = record("Cash", "cents:['long','null']");
    Avro<Cash> format = Avro.of(Cash.class).writtenWith(writer);

    assertThat(decode(format, writtenByAvro(writer, 7L))).isEqualTo(new Cash(7));
    assertThatThrownBy(() -> decode(format, writtenByAvro(writer, (Object) null)))
        .hasMessageContainingAll("Cash.cents", "@Nullable");
  }

  @Test
  void unknownSymbolTakesTheEnumsDefaultOrIsRefused() {
    Schema writer =
        record("Shirt", "size:{'type':'enum','name':'Size','symbols':['HUGE','SMALL']}");
    Schema reader =
        record(
            "Shirt",
            "size:{'type':'enum','name':'Size','symbols':['SMALL','OTHER'],'default':'OTHER'}");
    byte[] huge = {0};
    byte[] small = {2};

    assertThat(decode(Avro.of(Shirt.class).writtenWith(writer), small).size())
        .isEqualTo(Size.SMALL);
    assertThat(decode(Avro.of(Shirt.class, reader).writtenWith(writer), huge).size())
        .isEqualTo(Size.OTHER);
    assertThatThrownBy(() -> decode(Avro.of(Shirt.class).writtenWith(writer), huge))
        .hasMessageContaining("Size has no constant HUGE");
  }

  @Test
  void unionOfRecordsIsASealedTypeMatchedByName() {
    Schema card = record("Card", "cents:'long'", "number:'string'");
    Schema cash = record("Cash", "cents:'long'");
    Schema union = Schema.createUnion(card, cash);
    byte[] paidByCard = AvroSamples.bytesOf(union, datum(card, 9L, "42"), false);

    assertThat(encode(Avro.of(Payment.class, union), new Card("42", 9))).isEqualTo(paidByCard);
    assertThat(decode(Avro.of(Payment.class).writtenWith(union), paidByCard))
        .isEqualTo(new Card("42", 9));
    assertThatThrownBy(() -> decode(Avro.of(Cash.class).writtenWith(union), paidByCard))
        .hasMessageContaining("no place for Card");
  }

  @Test
  void everyDerivableTypeSurvivesAChangeOfSchema() {
    var till =
        new Till(
            new Card("42", 9),
            Map.of(3, Duration.ofNanos(5)),
            Set.of(Size.OTHER),
            new int[] {1, -2},
            new Pair<>(new BigDecimal("1.50"), Optional.empty()),
            LocalDateTime.parse("1969-12-31T23:59:59.000000001"),
            LocalTime.NOON,
            (short) 4);
    Avro<Till> own = Avro.of(Till.class);
    Schema renamed =
        new Schema.Parser().parse(own.schema().toString().replace("\"Till\"", "\"OldTill\""));

    assertThat(renamed).isNotEqualTo(own.schema());
    assertThat(decode(own.writtenWith(renamed), encode(own, till)))
        .usingRecursiveComparison()
        .isEqualTo(till);
    assertThat(encode(Avro.of(Till.class, renamed), till)).isEqualTo(encode(own, till));
  }

  @Test
  void generatedClassIsResolvedAndWrittenByAvro() throws Exception {
    Schema writer = record(Visit.class.getName(), "referrer:'string'", "page:'string'");
    Avro<Visit> format = serializedCopy(Avro.of(Visit.class).writtenWith(writer));

    Visit visit = decode(format, writtenByAvro(writer, "search", "/home"));

    assertThat(visit).hasToString("{\"page\": \"/home\", \"seconds\": 30}");
    assertThat(encode(format, visit)).isEqualTo(writtenByAvro(Visit.SCHEMA$, "/home", 30L));
  }

  @Test
  void genericRecordsHoldStringsAndDefaults() throws IOException {
    byte[] old = writtenByAvro(FIRST, "ann", 5);

    GenericRecord order = decode(Avro.generic(SECOND).writtenWith(FIRST), old);

    assertThat(order).isEqualTo(readByAvro(FIRST, SECOND, old));
    assertThat(List.of(order.get("customer"), order.get("currency"))).containsExactly("ann", "EUR");
  }

  @Test
  void genericRecordOfAnotherSchemaIsNotWritten() {
    Schema swapped = record("Pair", "b:'int'", "a:'int'");

    assertThatThrownBy(
            () -> encode(Avro.generic(record("Pair", "a:'int'", "b:'int'")), datum(swapped, 1, 2)))
        .hasMessageContaining("another schema");
  }

  @Test
  void singleObjectsOfTwoVersionsAreReadAndAvroReadsThoseWritten() throws Exception {
    record Priced(String customer, long cents, String currency) {}
    Format<Priced> format = serializedCopy(Avro.of(Priced.class, SECOND).singleObject(FIRST));
    GenericRecord newer = datum(SECOND, 6L, List.of("new"), "bob", "CHF");

    assertThat(decode(format, message(datum(FIRST, "ann", 5))))
        .isEqualTo(new Priced("ann", 5, "EUR"));
    assertThat(decode(format, message(newer))).isEqualTo(new Priced("bob", 6, "CHF"));
    assertThat(encode(format, new Priced("bob", 6, "CHF"))).isEqualTo(message(newer));
    assertThatThrownBy(() -> decode(format, message(datum(record("Other", "a:'int'"), 1))))
        .hasMessageContaining("unknown fingerprint");
    assertThatThrownBy(() -> decode(format, writtenByAvro(FIRST, "a long enough name", 5)))
        .hasMessageContaining("C3 01");
  }

  @Test
  void schemasThatFingerprintsCannotTellApartAreRefused() {
    Schema millis =
        record("Stamped", "id:'string'", "at:{'type':'long','logicalType':'timestamp-millis'}");
    Schema micros =
        record("Stamped", "id:'string'", "at:{'type':'long','logicalType':'timestamp-micros'}");

    assertThatThrownBy(() -> Avro.of(Stamped.class, millis).singleObject(micros))
        .hasMessageContainingAll("fingerprints", "Stamped.at", "timestamp-micros");
  }

  private static byte[] message(GenericRecord record) throws IOException {
    var out = new ByteArrayOutputStream();
    new BinaryMessageEncoder<GenericRecord>(GenericData.get(), record.getSchema())
        .encode(record, out);
    return out.toByteArray();
  }

  @Test
  void recordOfAnotherKindIsNotTakenForOneWithTheSameFields() {
    Schema paid = record("Paid", "cents:'long'");
    Schema refunded = record("Refunded", "cents:'long'");
    Schema older = record("Event", "what:[" + paid + "," + record("Lost") + "]");
    Schema newer = record("Event", "what:[" + refunded + "," + paid + "]");
    Avro<GenericRecord> format = Avro.generic(older).writtenWith(newer);

    assertThat(decode(format, writtenByAvro(newer, datum(paid, 5L))))
        .isEqualTo(datum(older, datum(paid, 5L)));
    assertThatThrownBy(() -> decode(format, writtenByAvro(newer, datum(refunded, 5L))))
        .hasMessageContaining("no place for Refunded");
    assertThatThrownBy(() -> Avro.generic(older).writtenWith(record("Event", "what:" + refunded)))
        .hasMessageContainingAll("Event.what", "no place for Refunded");
  }

  @Test
  void generatedClassIsReadOnlyFromItsOwnBranchOfAUnion() {
    Schema bounce = record("Bounce", "page:'string'");
    Schema union = Schema.createUnion(bounce, Visit.SCHEMA$);
    Avro<Visit> format = Avro.of(Visit.class).writtenWith(union);

    assertThat(decode(format, AvroSamples.bytesOf(union, datum(Visit.SCHEMA$, "/", 1L), false)))
        .hasToString("{\"page\": \"/\", \"seconds\": 1}");
    assertThatThrownBy(() -> decode(format, AvroSamples.bytesOf(union, datum(bounce, "/"), false)))
        .hasMessageContaining("no place for Bounce");
  }

  @Test
  void renamedRecordIsReadUnlessItsUnitChanged() {
    String field =
        "last:['null',{'type':'record','name':'%s','fields':[{'name':'at','type':{'type':'long','logicalType':'timestamp-%s'}}]}]";
    Avro<GenericRecord> millis = Avro.generic(record("Log", field.formatted("Entry", "millis")));

    GenericRecord log =
        decode(
            millis.writtenWith(record("Log", field.formatted("Line", "millis"))),
            new byte[] {2, 6});
    assertThat(((GenericRecord) log.get("last")).get("at")).isEqualTo(Instant.ofEpochMilli(3));
    assertThatThrownBy(() -> millis.writtenWith(record("Log", field.formatted("Line", "micros"))))
        .hasMessageContainingAll("Entry.at", "timestamp-micros");
  }

  @Test
  void schemaThatNoGenericRecordCanBeReadFromIsRefusedAtOnce() {
    Avro<GenericRecord> cash = Avro.generic(record("Cash", "cents:'long','default':0"));

    assertThatThrownBy(() -> cash.writtenWith(record("Click", "page:'string'")))
        .hasMessageContaining("Click shares neither its name nor a field with Cash");
    assertThatThrownBy(() -> cash.writtenWith(record("Cash", "cents:'string'")))
        .hasMessageContainingAll("Cash.cents", "string");
    assertThatThrownBy(() -> Avro.of(Visit.class).writtenWith(record("Visit", "seconds:'long'")))
        .hasMessageContaining("page");
  }

  @Test
  void genericValueThatDoesNotFitIsNotCutToFit() {
    Schema count = record("Count", "n:'int'");
    Schema total = record("Total", "n:'long'");
    Schema code = record("Code", "n:{'type':'fixed','name':'Two','size':2}");
    var three = new GenericData.Fixed(code.getField("n").schema(), new byte[3]);

    assertThat(encode(Avro.generic(count), datum(count, 3L))).containsExactly(6);
    assertThatThrownBy(() -> encode(Avro.generic(count), datum(count, 5_000_000_000L)))
        .hasMessageContaining("5000000000 is no int");
    assertThatThrownBy(() -> encode(Avro.generic(total), datum(total, new BigDecimal("19.99"))))
        .hasMessageContaining("19.99 is no long");
    assertThatThrownBy(() -> encode(Avro.generic(code), datum(code, three)))
        .hasMessageContaining("Two takes 2 bytes, not 3");
  }

  @Test
  void nestedGenericRecordOfAnotherSchemaIsNotWritten() {
    Schema holder = record("Holder", "pair:" + record("Pair", "a:'int'", "b:'int'"));
    GenericRecord swapped = datum(record("Pair", "b:'int'", "a:'int'"), 1, 2);

    assertThatThrownBy(() -> encode(Avro.generic(holder), datum(holder, swapped)))
        .hasMessageContaining("another schema");
  }
}
