package io.millrace.it.job;

import static io.millrace.stream.Aggregators.count;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.format.Json;
import io.millrace.launch.Parameters;
import io.millrace.source.file.FileSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Windows;
import java.time.Duration;

/** Counts the items in a directory of JSON Lines under every kind of key. */
public final class KeyKinds implements JobDefinition {
  public enum Colour {
    RED,
    PINK
  }

  public record Item(String text, long number, Colour colour) {}

  record Pair(Colour colour, long number) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var pipeline = Pipeline.named("key-kinds");
    var items =
        pipeline
            .read("items", FileSource.of(parameters.path("items"), Json.of(Item.class)))
            .eventTimeMillis(Item::number, Duration.ofDays(1));
    items.keyBy(Item::text).aggregate("texts", count());
    items.keyBy(Item::number).aggregate("numbers", count());
    items.keyBy(Item::colour).aggregate("colours", count());
    items.keyBy(item -> new Pair(item.colour(), item.number())).aggregate("pairs", count());
    items.keyBy(item -> item.text().getBytes(UTF_8)).aggregate("bytes", count());
    items
        .keyBy(Item::colour)
        .window(Windows.tumbling(Duration.ofSeconds(1)))
        .aggregate("seconds", count());
    return pipeline;
  }
}
