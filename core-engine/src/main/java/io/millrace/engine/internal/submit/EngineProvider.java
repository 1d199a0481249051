package io.millrace.engine.internal.submit;

import io.millrace.engine.Engine;
import io.millrace.engine.EngineOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A service that starts an engine on the cluster that this JVM was submitted to. */
public interface EngineProvider {
  /**
   * What the launcher adds to a submission.
   *
   * @param name what the cluster shows the job as
   * @param jars jars, or directories of classes, that tasks need
   * @param properties the cluster's own settings
   */
  record Application(String name, List<Path> jars, Map<String, String> properties) {}

  Engine start(Application application, EngineOptions options);
}
