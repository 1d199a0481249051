package io.millrace.job;

import io.millrace.Keyed;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * The keys that one or more batches have touched, in key order, as they were after the last of
 * those. Millrace makes it, and may add components.
 *
 * @param watermark the one that had reached the state, if any; {@link Instant#MAX} once drained
 * @param entries the keys that have a value, each with the whole of it
 * @param removed the keys that have none
 */
public record Changes<K, V>(
    long batch, Optional<Instant> watermark, List<Keyed<K, V>> entries, List<K> removed) {}
