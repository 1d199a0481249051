package io.millrace.hadoop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.file.internal.RemoteFileSystems;
import io.millrace.hadoop.internal.HadoopFileSystems;
import io.millrace.io.Locations;
import io.millrace.launch.Parameters;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class LocationTest {
  @Test
  void aUriIsKeptAsItIsSpelledAndFoundAgainFromItsText() {
    Path path = Locations.of("HDFS://127.0.0.1:1//a b/./c/../100%/*.csv?").normalize();
    assertThat(path).hasToString("hdfs://127.0.0.1:1/a b/100%/*.csv?");
    assertThat((Object) Locations.of(path.toString())).isEqualTo(path);
    assertThat(path.toUri()).hasToString("hdfs://127.0.0.1:1/a%20b/100%25/*.csv%3F");
    assertThat(Locations.of("hdfs:/a")).hasToString("hdfs:///a");
    assertThat(Parameters.of(Map.of("in", "hdfs:///a")).path("in")).hasToString("hdfs:///a");
  }

  @Test
  void pathsCombineAsLocalOnesDo() {
    Path root = Locations.of("hdfs:///");
    List<String> samples = List.of("/", "/a", "/a/b", "/a/b/c", "/x/b");
    for (String one : samples) {
      for (String other : samples) {
        Path from = root.resolve(one);
        Path to = root.resolve(other);
        assertThat(from.relativize(to))
            .hasToString(Path.of(one).relativize(Path.of(other)).toString());
        assertThat((Object) from.resolve(from.relativize(to)).normalize()).isEqualTo(to);
        assertThat(from.startsWith(to)).isEqualTo(Path.of(one).startsWith(other));
      }
    }
  }

  @Test
  void theModuleIsFoundInAChildClassLoaderAndSaysWhenHadoopIsMissing() throws Exception {
    URL[] withoutHadoop = {
      origin(Locations.class),
      origin(HadoopFileSystems.class),
      resourceRoot("META-INF/services/" + RemoteFileSystems.class.getName())
    };
    try (var loader = new URLClassLoader(withoutHadoop, ClassLoader.getPlatformClassLoader())) {
      Method of = loader.loadClass(Locations.class.getName()).getMethod("of", String.class);
      assertThatThrownBy(() -> of.invoke(null, "hdfs:///a"))
          .cause()
          .hasMessageContaining("Hadoop's client is not on the class path");
    }
  }

  private static URL origin(Class<?> type) {
    return type.getProtectionDomain().getCodeSource().getLocation();
  }

  private static URL resourceRoot(String name) throws IOException {
    return URI.create(LocationTest.class.getResource("/" + name).toString().replace(name, ""))
        .toURL();
  }
}
