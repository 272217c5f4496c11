//! Instances that are kept for use in many runs.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::database::{Row, arguments};
use super::run::stamp;
use super::{AFTER_EVERY_ID, Result, Store};
use crate::json::{Warning, vocabulary};
use crate::model::Shop;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct InstanceOutline {
    pub name: Option<String>,
    #[schema(value_type = vocabulary::ShopKind)]
    pub shop: String,
    pub jobs: usize,
    pub machines: usize,
    pub operations: usize,
    /// The unit of its clock, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<vocabulary::TimeUnit>)]
    pub unit: Option<String>,
}

impl InstanceOutline {
    pub fn of(shop: &Shop) -> Self {
        let jobs = shop.jobs.len();
        let machines = shop.machines.len();
        let operations = shop.operations.len();
        let unit = shop.clock.as_ref().map(|clock| clock.unit.name().into());
        Self { name: shop.name.clone(), shop: shop.kind.name().into(), jobs, machines, operations, unit }
    }
}

#[derive(Debug, PartialEq, Serialize, ToSchema)]
pub struct InstanceInfo {
    pub id: String,
    pub created_at: String,
    #[serde(flatten)]
    pub outline: InstanceOutline,
}

#[derive(Debug, PartialEq)]
pub struct InstanceRecord {
    pub info: InstanceInfo,
    /// In JSON.
    pub document: String,
    /// The warnings from reading its file.
    pub warnings: Vec<Warning>,
    /// How its file was read, in JSON.
    pub file_options: String,
}

impl InstanceInfo {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self { id: row.get("id")?, created_at: stamp(row.get("created_at")?)?, outline: row.json("outline")? })
    }
}

impl Store {
    pub async fn create_instance(
        &self,
        outline: InstanceOutline,
        document: &str,
        warnings: &[Warning],
        file_options: &str,
    ) -> Result<InstanceInfo> {
        let (id, created_at) = self.new_id().await?;
        let sql = "INSERT INTO instances (id, created_at, outline, document, warnings, warning_details, \
                   file_options) VALUES ($1, $2, $3, $4, $5, $6, $7)";
        let outlined = serde_json::to_string(&outline)?;
        let messages = serde_json::to_string(&Warning::messages(warnings))?;
        let details = serde_json::to_string(warnings)?;
        self.database
            .write(sql, arguments![&id, created_at, &outlined, document, &messages, &details, file_options])
            .await?;
        Ok(InstanceInfo { id, created_at: stamp(created_at)?, outline })
    }

    pub async fn instance(&self, id: &str) -> Result<Option<InstanceRecord>> {
        let sql = "SELECT id, created_at, outline, document, warnings, warning_details, file_options FROM \
                   instances WHERE id = $1";
        let instance = |row: &Row| {
            let messages: Vec<String> = row.json("warnings")?;
            Ok(InstanceRecord {
                info: InstanceInfo::from_row(row)?,
                document: row.get("document")?,
                warnings: Warning::restore(&messages, row.json("warning_details")?),
                file_options: row.get("file_options")?,
            })
        };
        let bytes = self.size_of_instance(id).await?;
        self.database.read_large(bytes, sql, arguments![id]).await?.first().map(instance).transpose()
    }

    /// How the instance's file was read, in JSON.
    pub async fn file_options_of_instance(&self, id: &str) -> Result<Option<String>> {
        let rows = self.database.read("SELECT file_options FROM instances WHERE id = $1", arguments![id]).await?;
        rows.first().map(|row| row.get("file_options")).transpose()
    }

    pub async fn size_of_instance(&self, id: &str) -> Result<usize> {
        self.database
            .measure("SELECT octet_length(document) AS bytes FROM instances WHERE id = $1", arguments![id])
            .await
    }

    /// Newest first.
    pub async fn instances(&self, before: Option<&str>, limit: u32) -> Result<Vec<InstanceInfo>> {
        let sql = "SELECT id, created_at, outline FROM instances WHERE id < $1 ORDER BY id DESC LIMIT $2";
        let rows = self.database.read(sql, arguments![before.unwrap_or(AFTER_EVERY_ID), i64::from(limit)]).await?;
        rows.iter().map(InstanceInfo::from_row).collect()
    }

    pub async fn delete_instance(&self, id: &str) -> Result<bool> {
        Ok(!self.database.write("DELETE FROM instances WHERE id = $1 RETURNING id", arguments![id]).await?.is_empty())
    }
}
