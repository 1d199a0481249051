package io.millrace.format;

import io.millrace.format.internal.registry.Endpoint;
import io.millrace.internal.Facade;
import io.millrace.internal.Facades;

/** Where a Confluent-compatible Schema Registry is. It is immutable, and never shows a password. */
public final class SchemaRegistry extends Facade<Endpoint> {
  private static final long serialVersionUID = 1;

  private SchemaRegistry(Endpoint endpoint) {
    super(endpoint);
  }

  /**
   * Takes the URL of one or more instances, separated by commas. It may hold {@code
   * USER:PASSWORD@}.
   */
  public static SchemaRegistry at(String urls) {
    return new SchemaRegistry(Endpoint.parse(urls));
  }

  /** Signs in by HTTP basic authentication, in place of any credentials in the URLs. */
  public SchemaRegistry withBasicAuth(String user, String password) {
    return new SchemaRegistry(Facades.open(this).withBasicAuth(user, password));
  }

  @Override
  public String toString() {
    return Facades.open(this).toString();
  }
}
