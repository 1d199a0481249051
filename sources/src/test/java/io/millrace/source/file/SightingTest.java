package io.millrace.source.file;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SightingTest {
  @Test
  void machinesThatNumberAMountDifferentlyAgreeOnAFile() {
    assertThat(
            new Sighting("a.csv", "2d-17", 5, 9)
                .hasSameVersionAs(new Sighting("b.csv", "31-17", 5, 9)))
        .isTrue();
    assertThat(Sighting.inodeIn("2d-17"))
        .isEqualTo(Sighting.inodeIn("31-17"))
        .isNotEqualTo(Sighting.inodeIn("2d-18"));
    assertThat(Sighting.inodeIn("16390")).isEqualTo("16390");
  }
}
