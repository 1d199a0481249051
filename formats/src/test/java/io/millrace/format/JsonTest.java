package io.millrace.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonFormat;
import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.connector.Decoder;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.apache.avro.util.Utf8;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonTest {
  record Order(String customer, long totalCents, @Nullable String note) {}

  record Basket(List<Order> orders, Optional<String> coupon, LocalDate day, Instant at) {}

  record Stamp(@Nullable Instant at, @Nullable LocalDate day, @Nullable Duration took) {}

  record Moment(Instant at) {}

  record Amounts(long count, Double price, @Nullable Integer limit, Optional<Double> rate) {}

  record Dated(@JsonFormat(pattern = "dd/MM/yyyy") LocalDate day) {}

  private static <T> T read(Class<T> type, String json) {
    byte[] bytes = json.replace('\'', '"').getBytes(UTF_8);
    return Json.of(type).decoder().decode(bytes, 0, bytes.length);
  }

  @Test
  void nestedRecordsAreWrittenOnOneLineAndReadBack() {
    var basket =
        new Basket(
            List.of(new Order("a\né", -5, null)),
            Optional.empty(),
            LocalDate.of(2024, 1, 31),
            Instant.ofEpochMilli(1500));
    var out = new ByteWriter();
    Json.format().encoder().encode(basket, out);
    String json = new String(out.toByteArray(), UTF_8);
    assertThat(json.replace('"', '\''))
        .isEqualTo(
            "{'orders':[{'customer':'a\\né','totalCents':-5,'note':null}],'coupon':null,'day':'2024-01-31','at':'1970-01-01T00:00:01.500Z'}");
    assertThat(read(Basket.class, json)).isEqualTo(basket);
  }

  @Test
  void snakeCaseUnknownMembersAndQuotedNumbersAreAccepted() {
    assertThat(read(Order.class, "{'x':[1],'total_cents':'12','customer':'a'}"))
        .isEqualTo(new Order("a", 12, null));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'totalCents':1} | the field 'customer' is missing or null",
        "{'customer':null,'totalCents':1} | mark it @Nullable",
        "{'customer':'a'} | the field 'totalCents'",
        "{'customer':'a','totalCents':1.5} | the field 'totalCents'",
        "{'customer':'a','totalCents':''} | the field 'totalCents'",
        "{'customer':'a','totalCents':9223372036854775808} | out of range",
        "{'customer':'a','totalCents':1} {} | Trailing token",
        "{'customer':'a' | not valid JSON",
        "null | the JSON value null",
        "[{'customer':'a'}] | it is a JSON array"
      })
  void aRefusalGivesItsReasonAndNoAdviceOnJackson(String json, String reason) {
    assertThatThrownBy(() -> read(Order.class, json))
        .isInstanceOf(MillraceException.class)
        .hasMessageContaining(reason)
        .message()
        .doesNotContain("Feature", "CoercionConfig", "\n");
  }

  @Test
  void aRefusalNamesTheWholePathOfANestedField() {
    assertThatThrownBy(() -> read(Basket.class, "{'orders':[{'totalCents':1}]}"))
        .hasMessageContaining("'orders.0.customer'");
  }

  @Test
  void aWholeNumberIsMillisecondsSince1970() {
    assertThat(read(Stamp.class, "{'at':1500,'took':'PT2S'}"))
        .isEqualTo(new Stamp(Instant.parse("1970-01-01T00:00:01.5Z"), null, Duration.ofSeconds(2)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1700000000",
        "1700000000000",
        "1700000000000000",
        "1700000000000000000",
        "1700000000000.0",
        "1.7e12",
        "1700000000.000",
        "'1700000000'",
        "'2023-11-14 23:13:20+0100'"
      })
  void everyEpochUnitAndSpellingGivesTheSameTime(String at) {
    var expected = Instant.parse("2023-11-14T22:13:20Z");
    assertThat(read(Stamp.class, "{'at':" + at + "}").at()).isEqualTo(expected);
    assertThat(read(Moment.class, "{'at':" + at + "}").at()).isEqualTo(expected);
  }

  @Test
  void aStatedEpochUnitHoldsForEverySize() {
    Decoder<Moment> decoder =
        Json.of(Moment.class).with(Conventions.none().epochUnit(ChronoUnit.SECONDS)).decoder();
    for (String at : List.of("86400", "86400.0")) {
      byte[] json = ("{\"at\":" + at + "}").getBytes(UTF_8);
      assertThat(decoder.decode(json, 0, json.length).at()).isEqualTo("1970-01-02T00:00:00Z");
    }
  }

  @Test
  void numbersAreReadFromStringsAndNaIsNoValue() {
    assertThat(read(Amounts.class, "{'count':12.0,'price':' 1.234,5 ','limit':'NA','rate':''}"))
        .isEqualTo(new Amounts(12, 1234.5, null, Optional.empty()));
    assertThatThrownBy(() -> read(Amounts.class, "{'count':1,'price':'NA'}"))
        .hasMessageContainingAll("the field 'price'", "'NA'", "@Nullable");
  }

  @Test
  void aPatternThatTheTypeDeclaresIsUsed() {
    assertThat(read(Dated.class, "{'day':'01/02/2024'}").day()).isEqualTo(LocalDate.of(2024, 2, 1));
  }

  @Test
  void nestingAndNumbersPastTheirLimitsAreRefused() {
    assertThat(read(Object.class, "[".repeat(1000) + "]".repeat(1000))).isInstanceOf(List.class);
    assertThatThrownBy(() -> read(Order.class, "{'x':" + "[".repeat(1_000_000)))
        .isInstanceOf(MillraceException.class)
        .hasMessageEndingWith("nesting depth (1001) exceeds the maximum allowed (1000)");
    assertThatThrownBy(() -> read(Object.class, "1".repeat(1001))).hasMessageContaining("(1000)");
    assertThatThrownBy(() -> read(Amounts.class, "{'count':1e999999999}"))
        .hasMessageContaining("out of range");
  }

  @ParameterizedTest
  @ValueSource(strings = {"{'at':300000000}", "{'at':1.5}", "{'day':19753}", "{'took':5}"})
  void aTimeWhoseUnitIsUnknownIsRefused(String json) {
    assertThatThrownBy(() -> read(Stamp.class, json))
        .hasMessageContainingAll("the field", "is not known", "ISO-8601");
  }

  @ParameterizedTest
  @ValueSource(strings = {"e9", "c0af", "eda080", "f4908080"})
  void malformedUtf8IsRefused(String hex) {
    byte[] json =
        ("{\"totalCents\":1,\"customer\":\""
                + new String(HexFormat.of().parseHex(hex), ISO_8859_1)
                + "\"}")
            .getBytes(ISO_8859_1);
    assertThatThrownBy(() -> Json.of(Order.class).decoder().decode(json, 0, json.length))
        .hasMessageContaining("not valid UTF-8");
  }

  @Test
  void aClassThatAvroGeneratedIsWrittenWithItsFieldsAlone() {
    var visit = new Visit();
    visit.put(0, new Utf8("home"));
    var out = new ByteWriter();

    Json.format().encoder().encode(visit, out);

    assertThat(new String(out.toByteArray(), UTF_8)).isEqualTo("{\"page\":\"home\"}");
  }
}
