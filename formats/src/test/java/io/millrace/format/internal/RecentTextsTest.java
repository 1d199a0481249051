package io.millrace.format.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class RecentTextsTest {
  private final RecentTexts texts = new RecentTexts();

  @Test
  void eachTextIsItsOwnWhateverCameBeforeOrFollowsIt() {
    var random = new Random(1);
    for (int i = 0; i < 100_000; i++) {
      String text = "a".repeat(random.nextInt(16)) + (random.nextInt(9) == 0 ? "" : random.nextInt(150));

      assertThat(of(text, String.valueOf(random.nextInt()))).isEqualTo(text);
    }
    assertThat(of("again", "1")).isSameAs(of("again", "2"));
  }

  @Test
  void fieldThatDoesNotRepeatIsGivenUp() {
    for (int i = 0; i < 20_000; i++) {
      assertThat(of("id-" + i, "")).isEqualTo("id-" + i);
    }

    assertThat(of("again", "")).isNotSameAs(of("again", ""));
  }

  private String of(String text, String after) {
    byte[] bytes = ("x" + text + after + " ".repeat(JsonSyntax.PADDING)).getBytes(US_ASCII);
    return texts.of(bytes, 1, text.length());
  }
}
