"""All that crosses the bench's edge: files, reports, deliveries, MQTT, the hub and imports."""
