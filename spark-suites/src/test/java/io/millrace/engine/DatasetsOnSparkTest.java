package io.millrace.engine;

import io.millrace.cluster.LocalSpark;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.EngineSettings;
import org.junit.jupiter.api.Nested;

class DatasetsOnSparkTest {
  @Nested
  class Operators extends DatasetTest {
    @Override
    Backend backend(EngineSettings settings) {
      return LocalSpark.backend(settings);
    }
  }

  @Nested
  class Chains extends OperatorChainTest {
    @Override
    Backend backend(EngineSettings settings) {
      return LocalSpark.backend(settings);
    }
  }

  @Nested
  class ShuffledTypes extends ShuffledTypesTest {
    @Override
    Backend backend(EngineSettings settings) {
      return LocalSpark.backend(settings);
    }
  }

  @Nested
  class SharedVariables extends SharedVariablesTest {
    @Override
    Backend backend(EngineSettings settings) {
      return LocalSpark.backend(settings);
    }
  }
}
