package io.millrace.sink.console;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.connector.Sink;
import io.millrace.contract.SinkContract;
import io.millrace.format.Json;
import io.millrace.io.OutputWriter;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ConsoleSinkTest extends SinkContract<String> {
  private final PrintStream original = System.out;
  private final ByteArrayOutputStream printed = new ByteArrayOutputStream();

  @BeforeEach
  void capture() {
    System.setOut(new PrintStream(printed, true, US_ASCII));
  }

  @AfterEach
  void restore() {
    System.setOut(original);
  }

  @Override
  protected Sink<String> sink() {
    return ConsoleSink.plain();
  }

  @Override
  protected String record(int number) {
    return "Zeile Nº " + number;
  }

  @Override
  protected List<String> written() {
    return printed.toString(UTF_8).lines().toList();
  }

  @Test
  void textCanNeitherBreakItsLineNorSteerTheTerminal() {
    print(sink(), "a\r\nb\t$1\033[2J");

    assertThat(written()).containsExactly("a\\r\\nb\t$1\\u001b[2J");
  }

  @Test
  void formatDecidesWhatALineHolds() {
    print(ConsoleSink.of(Json.format()), Map.of("n", 1));

    assertThat(written()).containsExactly("{\"n\":1}");
  }

  @Test
  void closedOutputIsAFailure() {
    System.out.close();

    assertThatThrownBy(() -> print(sink(), "a")).hasMessageContaining("standard output is closed");
  }

  private static <T> void print(Sink<T> sink, T value) {
    var block = new ByteWriter();
    sink.encoder().encode(value, block);
    try (OutputWriter writer = sink.create(0)) {
      writer.write(new ByteReader(block.toByteArray()));
      writer.commit();
    }
  }
}
