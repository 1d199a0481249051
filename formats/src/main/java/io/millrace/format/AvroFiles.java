package io.millrace.format;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import io.millrace.connector.FileContent;
import io.millrace.connector.FileEncoding;
import io.millrace.connector.FileFormat;
import io.millrace.connector.FileScan;
import io.millrace.format.internal.binary.AvroScan;
import io.millrace.format.internal.binary.PlainValues;
import io.millrace.format.internal.binary.RowDraft;
import io.millrace.format.internal.datum.AvroInput;
import io.millrace.format.internal.datum.AvroType;
import io.millrace.io.Encoder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.jspecify.annotations.Nullable;

/**
 * Avro container files. Each holds the schema that it was written with, which is resolved against
 * the one that is read. Every standard codec is read, and Snappy is written unless another is set.
 * It is immutable: each option returns a changed copy.
 */
public final class AvroFiles<T> implements FileFormat<T>, FileEncoding<T> {
  private static final long serialVersionUID = 1;

  /** The codecs of Avro's specification. */
  public enum Compression {
    NONE,
    DEFLATE,
    SNAPPY,
    BZIP2,
    XZ,
    ZSTANDARD
  }

  private interface Readers<T> extends Function<Schema, Function<AvroInput, T>>, Serializable {}

  private final Readers<T> readers;
  private final @Nullable Avro<T> written;
  private final Compression compression;

  private AvroFiles(Readers<T> readers, @Nullable Avro<T> written, Compression compression) {
    this.readers = readers;
    this.written = written;
    this.compression = compression;
  }

  /** Takes a record or a generated class. */
  public static <T> AvroFiles<T> of(Class<T> type) {
    return of(Avro.of(type));
  }

  /** Reads and writes the records of an Avro format, with its schema. */
  public static <T> AvroFiles<T> of(Avro<T> records) {
    return new AvroFiles<>(schema -> records.type().reader(schema), records, Compression.SNAPPY);
  }

  /** Reads generic records of whatever schema each file has. */
  public static AvroFiles<GenericRecord> generic() {
    return new AvroFiles<>(
        schema -> AvroType.generic(GenericRecord.class, schema).reader(schema),
        null,
        Compression.SNAPPY);
  }

  static AvroFiles<Object> plain() {
    return new AvroFiles<>(
        schema ->
            AvroType.generic(Object.class, schema)
                .reader(schema)
                .andThen(value -> requireNonNull(PlainValues.of(value))),
        null,
        Compression.SNAPPY);
  }

  /** Sets the codec for writing. A file that is read names its own. */
  public AvroFiles<T> compressedWith(Compression codec) {
    return new AvroFiles<>(readers, written, codec);
  }

  @Override
  public FileScan<T> scan(FileContent file, long from, long to) {
    return AvroScan.of(file, readers, from, to);
  }

  @Override
  public List<Long> cuts(FileContent file, long partBytes) throws IOException {
    return AvroScan.cuts(file, partBytes);
  }

  @Override
  public String extension() {
    return "avro";
  }

  @Override
  public byte[] header() {
    return RowDraft.header(written().schema());
  }

  @Override
  public Encoder<T> rowEncoder() {
    return RowDraft.encoder(written().encoder());
  }

  private Avro<T> written() {
    if (written == null) {
      throw new MillraceException(
          "AvroFiles.generic() has no schema to write. Use AvroFiles.of(Avro.generic(schema)).");
    }
    return written;
  }

  @Override
  public boolean needsPacking() {
    return true;
  }

  @Override
  public void pack(InputStream draft, OutputStream file) throws IOException {
    var rows = new RowDraft(draft);
    String codec =
        compression == Compression.NONE ? "null" : compression.name().toLowerCase(Locale.ROOT);
    try (var writer = new DataFileWriter<Object>(new GenericDatumWriter<>())) {
      writer.setCodec(CodecFactory.fromString(codec)).create(rows.schema(), file);
      for (byte[] row = rows.next(); row != null; row = rows.next()) {
        writer.appendEncoded(ByteBuffer.wrap(row));
      }
    }
  }
}
