package io.millrace.runner.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PathTemplateTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          /                | /          | {}
          /                | /a         | none
          /a/b             | /a/b       | {}
          /a/b             | /a/bc      | none
          /a/b             | /a/b/      | none
          /a/b             | /a         | none
          /a/{x}           | /a/b%2F    | {x=b%2F}
          /a/{x}           | /a/        | none
          /a/{x}           | /a/b/c     | none
          /{x}/k/{rest...} | /a/k/b//c/ | {rest=b//c/, x=a}
          /{x}/k/{rest...} | /a/k/      | {rest=, x=a}
          /{x}/k/{rest...} | /a/k       | none
          /{x}/k/{rest...} | //k/b      | none
          """)
  void aParameterIsOneSegmentThatIsNotEmptyOrAllTheRest(
      String template, String path, String expected) {
    assertThat(
            new PathTemplate(template)
                .match(path)
                .map(found -> new TreeMap<>(found).toString())
                .orElse("none"))
        .isEqualTo(expected);
  }
}
