package io.millrace.connector;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.io.Range;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ReadingTest {
  @Test
  @SuppressWarnings("BanSerializableRead")
  void aReadingReachesAnotherJvmWhateverCollectionsItWasMadeOf() throws Exception {
    var lag = new HashMap<>(Map.of("p0", Lag.records(7)));
    Reading reading =
        new Reading(
                List.of(new CountedRange(new Range("p0", "id", 1, 3), 2)),
                lag.keySet(),
                true,
                false)
            .withLag(lag)
            .withGone(Set.of("p1"))
            .withLost(4)
            .withOutage(Optional.of("away"));

    var bytes = new ByteArrayOutputStream();
    try (var out = new ObjectOutputStream(bytes)) {
      out.writeObject(reading);
    }

    assertThat(new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject())
        .isEqualTo(reading);
    assertThat(reading.lag()).isEqualTo(lag);
  }
}
