package io.millrace.launch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;

class ParametersTest {
  private final Parameters parameters =
      Parameters.of(Map.of("input", "a", "ouptut", "b", "empty", ""));

  @Test
  void aMissingOrEmptyParameterSaysHowToPassIt() {
    assertThatThrownBy(() -> parameters.path("output"))
        .hasMessageContainingAll("-p output=VALUE", "empty, input, ouptut");
    assertThatThrownBy(() -> parameters.required("empty")).hasMessageContaining("-p empty=VALUE");
  }

  @Test
  void aParameterThatNothingAskedForIsRefused() {
    assertThat(parameters.required("input")).isEqualTo("a");
    assertThat(parameters.optional("empty")).contains("");
    assertThat(parameters.optional("output")).isEmpty();
    assertThatThrownBy(parameters::requireAllUsed)
        .hasMessage(
            "The job has no parameter 'ouptut'. It takes: input, empty, output. Did you mean 'output'?");
  }

  @Test
  void aDurationIsReadInIsoFormAndAnyOtherIsRefusedWithExamples() {
    var given = Parameters.of(Map.of("gap", "PT90M", "lag", "soon"));
    assertThat(given.duration("gap")).hasMinutes(90);
    assertThatThrownBy(() -> given.duration("lag"))
        .hasMessageContainingAll("'lag' is 'soon'", "PT90M");
  }
}
