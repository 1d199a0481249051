package io.millrace.format.internal.datum;

import java.io.IOException;
import java.math.BigDecimal;
import org.apache.avro.AvroTypeException;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericFixed;
import org.apache.avro.generic.IndexedRecord;
import org.apache.avro.io.Encoder;
import org.jspecify.annotations.Nullable;

/**
 * Writes generic values, and refuses those that Avro would change: it cuts numbers and bytes down
 * to their field's size, and takes a record's fields by position whatever their names.
 */
final class ExactWriter extends GenericDatumWriter<Object> {
  ExactWriter(Schema schema) {
    super(schema, LogicalValues.model());
  }

  @Override
  protected void writeWithoutConversion(Schema schema, @Nullable Object datum, Encoder out)
      throws IOException {
    Schema.Type type = schema.getType();
    if (datum instanceof Number number) {
      if (type == Schema.Type.INT && !(number instanceof Integer)) {
        requireExact(number, number.intValue(), schema);
      } else if (type == Schema.Type.LONG && !(number instanceof Long)) {
        requireExact(number, number.longValue(), schema);
      }
    } else if (type == Schema.Type.FIXED && datum instanceof GenericFixed fixed) {
      ScalarBinding.requireSize(schema, fixed.bytes());
    } else if (type == Schema.Type.RECORD
        && datum instanceof IndexedRecord record
        && !record.getSchema().equals(schema)) {
      throw new AvroTypeException(
          "the record has another schema than the " + schema.getName() + " that is being written");
    }
    super.writeWithoutConversion(schema, datum, out);
  }

  private static void requireExact(Number given, long written, Schema schema) {
    if (!Double.isFinite(given.doubleValue())
        || new BigDecimal(given.toString()).compareTo(BigDecimal.valueOf(written)) != 0) {
      throw new AvroTypeException(given + " is no " + schema.getName());
    }
  }
}
