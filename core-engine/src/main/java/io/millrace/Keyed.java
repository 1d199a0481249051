package io.millrace;

import org.jspecify.annotations.Nullable;

/**
 * A value and the key it belongs to. The value is null only where it stands for a Kafka tombstone,
 * read or to be written.
 */
public record Keyed<K, V extends @Nullable Object>(K key, V value) {}
