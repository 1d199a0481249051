package io.millrace.format;

import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecordBase;

/** Has the members that Avro's compiler generates. */
public final class Visit extends SpecificRecordBase {
  private static final long serialVersionUID = 1;

  public static final Schema SCHEMA$ =
      AvroSamples.record(Visit.class.getName(), "page:'string'", "seconds:'long','default':30");

  private final Object[] fields = new Object[2];

  @Override
  public Schema getSchema() {
    return SCHEMA$;
  }

  @Override
  public Object get(int field) {
    return fields[field];
  }

  @Override
  public void put(int field, Object value) {
    fields[field] = value;
  }

  public CharSequence getPage() {
    return (CharSequence) fields[0];
  }
}
