package io.millrace.file.internal;

import io.millrace.MillraceException;
import java.util.Map;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/**
 * The service that opens file systems by URI. It is not an installed NIO provider, because the JDK
 * looks for those only in the system class loader.
 */
public abstract class RemoteFileSystems {
  private static volatile Map<String, String> settings = Map.of();
  private static @Nullable RemoteFileSystems service;

  protected RemoteFileSystems() {}

  /** Sets what overrides the stores' configuration files, in this JVM. It loads no store's code. */
  public static void configure(Map<String, String> overrides) {
    settings = Map.copyOf(overrides);
  }

  public static Map<String, String> settings() {
    return settings;
  }

  public static synchronized RemoteFileSystem find(String scheme, String authority) {
    if (service == null) {
      service =
          ServiceLoader.load(RemoteFileSystems.class, RemoteFileSystems.class.getClassLoader())
              .findFirst()
              .orElseThrow(
                  () ->
                      new MillraceException(
                          "Cannot use "
                              + scheme
                              + "://"
                              + authority
                              + ": millrace-hadoop-files is not on the class path. Add it, with hadoop-client-api and hadoop-client-runtime."));
    }
    return service.open(scheme, authority);
  }

  /** Returns a file system without contacting it. The authority is empty for the default one. */
  protected abstract RemoteFileSystem open(String scheme, String authority);
}
