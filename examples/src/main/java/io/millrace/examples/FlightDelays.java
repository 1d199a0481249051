package io.millrace.examples;

import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.count;
import static io.millrace.stream.Aggregators.sum;

import io.millrace.format.Csv;
import io.millrace.format.Json;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Windowed;
import io.millrace.stream.Windows;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.ResolverStyle;
import java.util.Locale;

/** Counts flights and sums their delays per origin state and UTC day, from files to files. */
public final class FlightDelays implements JobDefinition {
  private static final DateTimeFormatter DATE =
      DateTimeFormatter.ofPattern("uuuu/MM/dd HH:mm", Locale.ROOT)
          .withResolverStyle(ResolverStyle.STRICT);

  record Flight(String date, long delay, String origin) {
    Instant departure() {
      return LocalDateTime.parse(date, DATE).toInstant(ZoneOffset.UTC);
    }
  }

  record Airport(String iata, String state) {}

  record Departure(String state, long delay) {}

  record Delays(long flights, long delayMinutes) {}

  record Report(String state, LocalDate day, long flights, long delayMinutes) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var flights = FileSource.of(parameters.path("flights"), Json.of(Flight.class));
    var airportFile = FileSource.of(parameters.path("airports"), Csv.of(Airport.class));
    var reports = FileSink.of(parameters.path("output"), Json.format());

    var pipeline = Pipeline.named("flight-delays");
    var airports = pipeline.referenceTable("airports", airportFile, Airport::iata);
    pipeline
        .read("flights", flights)
        .eventTime(Flight::departure, Duration.ofHours(1))
        .enrich(
            airports,
            Flight::origin,
            (flight, airport) -> new Departure(airport.state(), flight.delay()))
        .keyBy(Departure::state)
        .window(Windows.tumbling(Duration.ofDays(1)))
        .aggregate("delays", allOf(count(), sum(Departure::delay), Delays::new))
        .closed()
        .map(FlightDelays::report)
        .writeTo("reports", reports);
    return pipeline;
  }

  private static Report report(Windowed<String, Delays> day) {
    return new Report(
        day.key(),
        LocalDate.ofInstant(day.start(), ZoneOffset.UTC),
        day.value().flights(),
        day.value().delayMinutes());
  }
}
