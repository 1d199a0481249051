package io.millrace.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.io.internal.DirectoryStorage;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LocationsTest {
  @ParameterizedTest
  @CsvSource({
    "in/a.csv, in/a.csv",
    "12:30.csv, 12:30.csv",
    "file:///a b/*.csv, /a b/*.csv",
    "FILE:/a, /a",
    "file://localhost/a, /a"
  })
  void localPathsAreTakenAsTheyAreSpelled(String text, String path) {
    assertThat(Locations.of(text)).isEqualTo(Path.of(path));
  }

  @ParameterizedTest
  @CsvSource({
    "hdfs://127.0.0.1:1/a, Cannot use hdfs://127.0.0.1:1: millrace-hadoop-files is not on the class path",
    "file://a/b, is written file:///PATH",
    "ftp://me:secret@127.0.0.1/a, must hold no password"
  })
  void aUriThatCannotBeUsedIsRefusedWithTheWayOut(String text, String message) {
    assertThatThrownBy(() -> Locations.of(text))
        .hasMessageContaining(message)
        .hasMessageNotContaining("secret");
  }

  @Test
  void aUriThatWasMadeALocalPathIsRefused() {
    assertThatThrownBy(() -> DirectoryStorage.at(Path.of("hdfs://127.0.0.1/a")))
        .hasMessageContaining("Make it with Locations.of");
  }
}
